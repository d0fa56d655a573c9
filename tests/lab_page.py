"""Builds tests/lab, a page of JupyterLab's components, in the user's cache. Run alone, it prints the folder."""
import hashlib
import os
import pathlib
import shutil
import subprocess

SOURCE = pathlib.Path(__file__).resolve().parent / "lab"
PAGE = '<!DOCTYPE html><meta charset="utf-8"><link rel="stylesheet" href="page.css"><body class="jp-ThemedContainer"><script src="page.js"></script>'
LOADERS = {"svg": "text", "png": "dataurl", "woff": "dataurl", "woff2": "dataurl", "ttf": "dataurl", "eot": "dataurl"}


def build():
    """Returns the folder that has index.html. The packages are fetched once for each lock file."""
    lock = hashlib.sha256((SOURCE / "package-lock.json").read_bytes()).hexdigest()[:16]
    folder = pathlib.Path(os.environ.get("XDG_CACHE_HOME") or pathlib.Path.home() / ".cache") / "piclab" / f"lab-{lock}"
    shutil.copytree(SOURCE, folder, dirs_exist_ok=True)
    if not (folder / "whole").exists():
        subprocess.run(["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--silent"], cwd=folder, check=True)
        (folder / "whole").touch()
    subprocess.run([
        "node_modules/.bin/esbuild", "page.js", "--bundle", "--outdir=site", "--log-level=error",
        "--define:global=window", '--define:__webpack_public_path__=""', *(f"--loader:.{kind}={how}" for kind, how in LOADERS.items()),
    ], cwd=folder, check=True)
    (folder / "site" / "index.html").write_text(PAGE)
    return folder / "site"


if __name__ == "__main__":
    print(build())
