"""Files that appear whole or not at all."""

import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

DRAFT_PREFIX = '.quat_attitude_'  # of the folder in which a file is written


@contextmanager
def replacing(target: Path, sweep: bool = False) -> Iterator[Path]:
    """Yield a path in an empty folder. What is written there replaces `target` if nothing fails.

    A kill or a power cut leaves the old file or the new. A link to it and its permissions stay.
    Its only writer may `sweep` away the drafts that earlier kills have left.
    """
    real = Path(os.path.realpath(target))
    prefix = f'{DRAFT_PREFIX}{zlib.crc32(os.fsencode(real.name)):08x}_'
    for left in real.parent.glob(f'{prefix}*') if sweep else ():
        shutil.rmtree(left, ignore_errors=True)
    with TemporaryDirectory(prefix=prefix, dir=real.parent) as folder:
        draft = Path(folder, target.name)
        yield draft
        with draft.open('rb+') as file:
            os.fsync(file.fileno())
        if real.exists():
            shutil.copymode(real, draft)
        draft.replace(real)
