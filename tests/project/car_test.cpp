// Runs the sketch itself against a stand-in for the Arduino core.
#include <cassert>
#include <cstdint>
#include <string>

const int OUTPUT = 1;
uint32_t clock_ms = 0;
int duty[40];
struct {
  std::string bytes;
  void begin(long) {}
  int available() { return bytes.size(); }
  int read() { char byte = bytes[0]; bytes.erase(0, 1); return byte; }
} Serial;
uint32_t millis() { return clock_ms; }
void pinMode(int, int) {}
void analogWrite(int pin, int value) { duty[pin] = value; }

#include "car.ino"

bool after(const char* bytes, uint32_t wait_ms, int left, int right) {
  Serial.bytes = bytes;
  loop();
  clock_ms += wait_ms;
  loop();
  return duty[LEFT_FORWARD] - duty[LEFT_BACK] == left * SPEED &&
         duty[RIGHT_FORWARD] - duty[RIGHT_BACK] == right * SPEED;
}

int main() {
  setup();
  assert(after("", 0, 0, 0));
  assert(after("U\n", 0, 1, 1) && after("D\r\n", 0, -1, -1));
  assert(after("L\n", 0, -1, 1) && after("R\n", 0, 1, -1));
  assert(after("STOP\n", 0, 0, 0));
  assert(after("U\nUU\n", 0, 0, 0) && after("U\nxL\n", 0, 0, 0));  // garbled
  assert(after("U\n", 499, 1, 1) && after("", 1, 0, 0));           // silence
  assert(after("U\n", 300, 1, 1) && after("U", 200, 0, 0));        // half a line is silence
  clock_ms = UINT32_MAX - 100;
  assert(after("\n", 499, 1, 1) && after("", 1, 0, 0));  // the clock wraps
}
