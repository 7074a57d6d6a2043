"""Prepare the kernel that runs a tutorial during the site's build. `conf.py` names this file."""

import subprocess
import warnings

from IPython.core.magic import register_cell_magic

# The site has no widgets, so it does not matter that tqdm cannot draw one.
warnings.filterwarnings("ignore", "IProgress not found")


@register_cell_magic
def bash(options: str, commands: str) -> None:
    """Run shell commands, and print their output whole.

    IPython's own `%%bash` prints it in short pieces, which the site would break lines between.
    """
    done = subprocess.run(
        ["bash", "-e"], input=commands, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    print(done.stdout, end="")
    if "--no-raise-error" not in options:
        done.check_returncode()
