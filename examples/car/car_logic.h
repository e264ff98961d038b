// What the car does with the bytes that it receives. No hardware here, so it can be tested.
#pragma once
#include <stdint.h>

struct Wheels {
  int8_t left, right;  // 1 forwards, -1 backwards, 0 off
};

class CarLogic {
 public:
  static const uint32_t TIMEOUT_MS = 500;

  // A move is one letter and a line end. Any other line stops the car.
  void feed(char byte, uint32_t now_ms) {
    if (byte == '\r') return;
    if (byte != '\n') {
      letter_ = in_line_ ? 0 : byte;
      in_line_ = true;
      return;
    }
    command_ = letter_;
    heard_ms_ = now_ms;
    letter_ = 0;
    in_line_ = false;
  }

  // A killed program or a lost link sends no STOP, so silence stops the car too.
  Wheels wheels(uint32_t now_ms) {
    if (now_ms - heard_ms_ >= TIMEOUT_MS) command_ = 0;  // unsigned: safe when the clock wraps
    switch (command_) {
      case 'U': return {1, 1};
      case 'D': return {-1, -1};
      case 'L': return {-1, 1};
      case 'R': return {1, -1};
      default: return {0, 0};
    }
  }

 private:
  char command_ = 0, letter_ = 0;
  bool in_line_ = false;
  uint32_t heard_ms_ = 0;
};
