// Runs firmware on a simulated Uno: uno_bench FIRMWARE.elf
// Each line of input is a time in ms, then the bytes to send then, in hex. For each, it prints
// what the two wheels do 100 ms later.
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#include <cstdio>
#include <iostream>
#include <sstream>

const uint64_t CYCLES_PER_MS = 16000;

// simavr does not pulse the pins of timer 1 in the mode that Arduino sets, so read the registers.
struct Pin { int control, connected, compare, port, bit; };
const Pin PIN_5 = {0x44, 0x20, 0x48, 0x2B, 0x20}, PIN_6 = {0x44, 0x80, 0x47, 0x2B, 0x40};
const Pin PIN_9 = {0x80, 0x80, 0x88, 0x25, 0x02}, PIN_10 = {0x80, 0x20, 0x8A, 0x25, 0x04};

bool driven(avr_t* avr, Pin pin) {
  if (avr->data[pin.control] & pin.connected) return avr->data[pin.compare] > 0;
  return avr->data[pin.port] & pin.bit;
}

void run_until(avr_t* avr, uint64_t ms) {
  while (avr->cycle < ms * CYCLES_PER_MS) avr_run(avr);
}

int main(int, char** arguments) {
  elf_firmware_t firmware = {};
  if (elf_read_firmware(arguments[1], &firmware)) return 1;
  avr_t* avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  firmware.frequency = 1000 * CYCLES_PER_MS;
  avr_load_firmware(avr, &firmware);
  uint32_t flags = 0;  // without this, it sleeps whenever the firmware polls the port
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  avr_irq_t* serial = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    uint64_t ms;
    words >> ms >> std::hex;
    run_until(avr, ms);
    for (int byte; words >> byte;) avr_raise_irq(serial, byte);
    run_until(avr, ms + 100);
    printf("wheels %d %d\n", driven(avr, PIN_5) - driven(avr, PIN_6),
           driven(avr, PIN_9) - driven(avr, PIN_10));
  }
}
