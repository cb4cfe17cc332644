"""Writes the perceptual hashes of Fashion-MNIST's 70,000 images, which nobody publishes."""

import argparse
import gzip
from collections.abc import Iterator
from pathlib import Path

import imagehash
from PIL import Image

SIDE, HEADER_BYTES = 28, 16


def images(folder: Path) -> Iterator[Image.Image]:
    for part in ("train", "t10k"):
        pixels = gzip.decompress((folder / f"{part}-images-idx3-ubyte.gz").read_bytes())
        for start in range(HEADER_BYTES, len(pixels), SIDE * SIDE):
            yield Image.frombytes("L", (SIDE, SIDE), pixels[start : start + SIDE * SIDE])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=Path, default=Path("/usr/share/datasets/fashion-mnist"))
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    lines = "".join(f"{imagehash.phash(image)}\n" for image in images(arguments.images))
    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    arguments.out.write_bytes(gzip.compress(lines.encode(), mtime=0))


if __name__ == "__main__":
    main()
