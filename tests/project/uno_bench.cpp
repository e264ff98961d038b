// Runs firmware on a simulated Uno: uno_bench FIRMWARE.elf
// Each line of input is a time in ms, then the bytes to send then, in hex. For each, it prints
// what the two wheels do 100 ms later.
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#include <cstdio>
#include <iostream>
#include <sstream>

const uint64_t CYCLES_PER_MS = 16000;
const struct { char port; int bit; } PINS[] = {{'D', 5}, {'D', 6}, {'B', 1}, {'B', 2}};  // 5, 6, 9, 10
bool pulsed[4];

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
  avr_irq_t* pins[4];
  for (int k = 0; k < 4; k++) {
    pins[k] = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(PINS[k].port), PINS[k].bit);
    auto note = [](avr_irq_t*, uint32_t level, void* seen) { *(bool*)seen |= level & 1; };
    avr_irq_register_notify(pins[k], note, &pulsed[k]);
  }
  avr_irq_t* serial = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
  for (std::string line; std::getline(std::cin, line);) {
    std::istringstream words(line);
    uint64_t ms;
    words >> ms >> std::hex;
    run_until(avr, ms);
    for (int byte; words >> byte;) avr_raise_irq(serial, byte);
    run_until(avr, ms + 90);
    for (int k = 0; k < 4; k++) pulsed[k] = pins[k]->value & 1;
    run_until(avr, ms + 100);
    printf("wheels %d %d\n", pulsed[0] - pulsed[1], pulsed[2] - pulsed[3]);
  }
}
