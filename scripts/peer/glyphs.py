"""Write a font as MapLibre's glyph files. Usage: glyphs.py FONT.ttf OUT

Each file is a protobuf message with the signed distance fields of 256 code points.
"""

import sys
from pathlib import Path

import freetype  # type: ignore[import-not-found]

FONT_PX = 24
# MapLibre's fields have a border of 3 pixels, 192 on the outline and 32 levels a pixel.
# FreeType's have 8, 128 and 16.
BORDER_PX = 3
EXTRA_BORDER_PX = 8 - BORDER_PX
LEVELS = bytes(min(max(192 + 2 * (level - 128), 0), 255) for level in range(256))
# Latin, Greek, Cyrillic and punctuation. The other files must exist, but stay empty.
BLOCKS = {0x00, 0x01, 0x02, 0x03, 0x04, 0x20}


def varint(number: int) -> bytes:
    if number < 128:
        return bytes([number])
    return bytes([number & 127 | 128]) + varint(number >> 7)


def field(tag: int, value: int | bytes) -> bytes:
    if isinstance(value, int):
        return varint(tag << 3) + varint(value)
    return varint(tag << 3 | 2) + varint(len(value)) + value


def zigzag(number: int) -> int:
    return number << 1 ^ number >> 31


def glyph(face: freetype.Face, code: int) -> bytes:
    face.load_char(code, freetype.FT_LOAD_NO_HINTING)
    slot = face.glyph
    message = field(1, code) + field(7, slot.advance.x // 64)
    if slot.outline.n_points == 0:
        return message + b"".join(field(tag, 0) for tag in (3, 4, 5, 6))

    slot.render(freetype.FT_RENDER_MODE_SDF)
    bitmap, crop = slot.bitmap, EXTRA_BORDER_PX
    pixels = bytes(bitmap.buffer).translate(LEVELS)
    starts = (row * bitmap.pitch for row in range(crop, bitmap.rows - crop))
    rows = (pixels[start + crop : start + bitmap.width - crop] for start in starts)
    border = crop + BORDER_PX
    return (
        message
        + field(2, b"".join(rows))
        + field(3, bitmap.width - 2 * border)
        + field(4, bitmap.rows - 2 * border)
        + field(5, zigzag(slot.bitmap_left + border))
        + field(6, zigzag(slot.bitmap_top - border - FONT_PX))
    )


def main(font: str, out: Path) -> None:
    face = freetype.Face(font)
    face.set_pixel_sizes(0, FONT_PX)
    out.mkdir(parents=True, exist_ok=True)
    for block in range(256):
        codes = range(block * 256, (block + 1) * 256)
        name = f"{codes[0]}-{codes[-1]}"
        stack = field(1, out.name.encode()) + field(2, name.encode())
        if block in BLOCKS:
            present = filter(face.get_char_index, codes)
            stack += b"".join(field(3, glyph(face, code)) for code in present)
        (out / f"{name}.pbf").write_bytes(field(1, stack))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
