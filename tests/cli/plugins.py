"""Builds plug-ins as a user does: against the public headers, and nothing else."""

import subprocess

from conftest import ROOT


def compile_plugin(source, library, *flags):
    command = ["cc", "-O1", "-shared", "-fPIC", f"-I{ROOT / 'include'}", "-o", library, source]
    subprocess.run([*command, *flags], check=True)
    return library
