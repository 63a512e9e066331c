"""A Sphinx extension: launch buttons once _config.yml has an address, and repairs to the theme."""

from functools import partial
from typing import Any

from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from sphinx.application import Sphinx
from sphinx.config import Config

import otslib


def add_buttons(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    options["launch_buttons"] = {}
    if options["repository_url"]:
        options["use_repository_button"] = True
        options["launch_buttons"] = {
            "notebook_interface": "jupyterlab",
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        }


def set_version(app: Sphinx, config: Config) -> None:
    """The book has the library's version."""
    config.version = config.release = otslib.__version__


def drop_navbar(app: Sphinx, config: Config) -> None:
    """The parent theme's bar adds a second search box, and takes over both menu buttons."""
    config.html_theme_options["navbar_persistent"] = []


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: object) -> None:
    """Jupyter Book loads this unused script twice, which is an error in the browser."""
    context["script_files"] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    # A kernel warns of an unencrypted connection, and Jupyter Book has no setting for it.
    NotebookClient.kernel_manager_class = partial(AsyncKernelManager, transport_encryption="auto")
    app.connect("config-inited", add_buttons)
    app.connect("config-inited", set_version)
    app.connect("config-inited", drop_navbar)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True}
