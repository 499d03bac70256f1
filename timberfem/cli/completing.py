"""Shell completion."""

from typing import Annotated, Literal

from cyclopts import Parameter

from timberfem.errors import InputError


def completion(
    shell: Literal["bash", "zsh", "fish"], /, *, install: Annotated[bool, Parameter(show_default=False)] = False
) -> None:
    """Print or install the script that completes commands and flags in a shell.

    Parameters
    ----------
    shell
        The shell that you use.
    install
        Save the script in your home folder, and have .bashrc or .zshrc load it.
    """
    from timberfem.cli.main import application

    if not install:
        print(application().generate_completion(shell=shell))
        return
    try:
        path = application().install_completion(shell=shell)
    except OSError as error:
        raise InputError(f"the script could not be installed: {error}") from None
    print(f"Saved {path}. Completion works in every new {shell}.")
