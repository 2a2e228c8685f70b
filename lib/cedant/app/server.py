"""Serving the page with Voilà: on loopback, behind a token, and with nothing from another host."""

import logging
import mimetypes
import os
import secrets
import signal
import tempfile
import webbrowser
from pathlib import Path
from typing import Any

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server import DEFAULT_STATIC_FILES_PATH
from jupyter_server.base.handlers import AuthenticatedFileHandler, JupyterHandler
from tornado import httpserver, ioloop, netutil, web
from traitlets.config import Config
from voila.app import Voila

from cedant.app._workspace import HOME_VARIABLE, INCOMING, MAX_UPLOAD_BYTES, ROUTE, home
from cedant.core import InputError

_ASSETS = Path(__file__).with_name("assets")
_LOOPBACK = "127.0.0.1"
# The browser itself then refuses any other host. JupyterLab's scripts need the two "unsafe".
_POLICY = "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'self'"
_EXTENSIONS = ["@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8"]


def serve(port: int, *, open_browser: bool) -> None:
    """Serve the page until Ctrl-C, and then remove every file that it was given.

    Parameters
    ----------
    port
        The port to listen on, or 0 for any that is free.
    open_browser
        Whether to open the page, besides printing its address.
    """
    # Windows' registry often calls scripts plain text, and a browser then refuses to run them.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    with home(Path(tempfile.gettempdir())) as folder:
        # Whatever the page's kernels and their children write for themselves goes there too.
        os.environ.update(dict.fromkeys([HOME_VARIABLE, "TMPDIR", "TEMP", "TMP"], str(folder)))
        settings = {
            "allow_template_override": "NO",
            "allow_theme_override": "NO",
            "extension_allowlist": _EXTENSIONS,
            "file_allowlist": [],
            "kernel_spec_manager_class": _ThisPython,
            "prelaunch_hook": _set_xsrf_cookie,
        }
        kernels = {"transport_encryption": "auto" if zmq.has("curve") else "disabled"}
        server = _Server(
            config=Config({"VoilaConfiguration": settings, "MappingKernelManager": kernels}),
            config_file_paths=[],  # so that no voila.json can open the page to the network
            connection_dir_root=str(folder),
            log_level=logging.ERROR,
            notebook_path=str(_ASSETS / "app.ipynb"),
            open_browser=open_browser,
            port=port,
            token=secrets.token_urlsafe(32),
            tornado_settings={
                "allow_remote_access": False,
                "static_path": DEFAULT_STATIC_FILES_PATH,  # which the error pages need
                "headers": {"Content-Security-Policy": _POLICY},
            },
        )
        server.initialize([])
        server.template_paths[:0] = [str(_ASSETS), str(_ASSETS.parents[1] / "styles")]
        server.start()


def _set_xsrf_cookie(request: web.RequestHandler, **_: Any) -> None:
    """The page needs it to upload and to end its kernel, yet Voilà never sets it."""
    request.xsrf_token  # noqa: B018 (reading it sets the cookie)


class _ThisPython(KernelSpecManager):
    """Runs the page in this very Python, whatever other kernels are installed."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class _Server(Voila):
    def init_handlers(self) -> list[Any]:
        folder = {"path": self.connection_dir_root}
        return [
            ("/login", _NoToken),
            (rf"{ROUTE}/(\w+)/{INCOMING}/([^/]+)", _Upload, folder),
            (rf"{ROUTE}/(\w+/.+)", AuthenticatedFileHandler, folder),
            *super().init_handlers(),
        ]

    def listen(self) -> None:
        try:
            (socket,) = netutil.bind_sockets(self.port, _LOOPBACK)
        except OSError as error:
            raise InputError(f"Port {self.port} cannot be used: {error.strerror}.") from None
        httpserver.HTTPServer(self.app, max_body_size=MAX_UPLOAD_BYTES).add_socket(socket)
        self.ioloop = ioloop.IOLoop.current()
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):  # each system lacks one of them
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), self._handle_signal_stop)
        # On Windows a waiting loop sees no signal, so it must wake now and then.
        ioloop.PeriodicCallback(lambda: None, 500).start()
        logging.getLogger("tornado").setLevel(logging.ERROR)
        self._announce(f"http://{_LOOPBACK}:{socket.getsockname()[1]}/?token={self.token}")
        try:
            self.ioloop.start()
        finally:
            self.stop()

    def _announce(self, address: str) -> None:
        print(f"Cedant is at {address}")
        print(
            "Keep this window open. Ctrl-C stops Cedant, and removes its copies of your files.",
            flush=True,
        )
        if self.open_browser:
            # By way of a private file, since other users may see the browser's command line.
            page = Path(self.connection_dir_root, "open.html")
            page.write_text(f'<meta http-equiv="refresh" content="0;url={address}">', "utf-8")
            self.ioloop.run_in_executor(None, webbrowser.open, page.as_uri())


class _NoToken(web.RequestHandler):
    def get(self) -> None:
        self.set_status(403)
        self.finish("Open the whole address that <code>cedant app</code> printed, token and all.")


class _Upload(JupyterHandler):
    """Takes a file over HTTP: one large message would close the widgets' websocket."""

    def initialize(self, path: str) -> None:
        self._home = Path(path)

    @web.authenticated
    def put(self, page: str, name: str) -> None:
        incoming = self._home / page / INCOMING
        if Path(name).name != name or name == ".." or not incoming.is_dir():
            raise web.HTTPError(404)
        (incoming / name).write_bytes(self.request.body)
