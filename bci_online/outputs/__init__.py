"""Devices that commands steer, each named by a URL."""

from bci_online.errors import look_up
from bci_online.outputs.desktop import KeysDevice, MouseDevice
from bci_online.outputs.device import Address, Device
from bci_online.outputs.network import MqttDevice, OscDevice, UdpDevice
from bci_online.outputs.serial_port import SerialDevice
from bci_online.outputs.worker import Output

__all__ = ["DEVICES", "Device", "Output", "make_device"]

DEVICES: dict[str, type[Device]] = {
    "udp": UdpDevice,
    "serial": SerialDevice,
    "osc": OscDevice,
    "mqtt": MqttDevice,
    "mouse": MouseDevice,
    "keys": KeysDevice,
}


def make_device(url: str) -> Device:
    """Check a URL and the extra that it needs. Nothing is opened yet.

    Parameters
    ----------
    url : str
        As `--output` takes it, such as "udp://127.0.0.1:9000?U=F".

    Returns
    -------
    Device
    """
    address = Address(url)
    return look_up(DEVICES, address.scheme or address.shown, "kind of output")(address)
