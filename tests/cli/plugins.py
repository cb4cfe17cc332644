"""Builds plug-ins as a user does: against the public headers, and nothing else."""

import subprocess

from conftest import ROOT


def compile_plugin(source, library):
    command = ["cc", "-O1", "-shared", "-fPIC", f"-I{ROOT / 'include'}", "-o", library, source]
    subprocess.run(command, check=True)
    return library
