"""Taking the service's port."""

import errno
import socket

from bci_online.errors import UserError
from bci_online.settings import HOST, PORT


def listen(host: str, port: int) -> socket.socket:
    """A listening socket, or an error that says how to get one."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise UserError(
                f"Port {port} is in use, perhaps by another bci-online. "
                f"Stop that program, or {PORT.advice(port + 1)}.",
                setting=PORT,
            ) from error
        raise UserError(
            f"Cannot listen on {host}, port {port} ({error.strerror}). Check {HOST} and {PORT}."
        ) from error
    # Accepted sockets inherit this. Without it a decision could wait 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
