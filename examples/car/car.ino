// A two-motor toy car, for: bci-online run --output serial:///dev/ttyUSB0
// The pins go to the four inputs of an H-bridge (L298N, DRV8833). On an Uno they are PWM pins.
#include "car_logic.h"

#ifdef ESP32
const int LEFT_FORWARD = 25, LEFT_BACK = 26, RIGHT_FORWARD = 32, RIGHT_BACK = 33;
#else
const int LEFT_FORWARD = 5, LEFT_BACK = 6, RIGHT_FORWARD = 9, RIGHT_BACK = 10;
#endif
const int SPEED = 130;  // of 255; keep it slow, since commands lag by about two seconds

CarLogic car;

void drive(int forward_pin, int back_pin, int direction) {
  analogWrite(forward_pin, direction > 0 ? SPEED : 0);
  analogWrite(back_pin, direction < 0 ? SPEED : 0);
}

void setup() {
  const int pins[] = {LEFT_FORWARD, LEFT_BACK, RIGHT_FORWARD, RIGHT_BACK};
  for (int pin : pins) pinMode(pin, OUTPUT);
  Serial.begin(115200);
}

void loop() {
  for (int waiting = Serial.available(); waiting > 0; waiting--) car.feed(Serial.read(), millis());
  Wheels wheels = car.wheels(millis());
  drive(LEFT_FORWARD, LEFT_BACK, wheels.left);
  drive(RIGHT_FORWARD, RIGHT_BACK, wheels.right);
}
