"""A stand-in for the user's folders, in which a script finds its files and may write what it likes.

A path /a/b has the image ROOT/a/b. The script's folder is imaged breadth first by real folders and
copied files, up to a budget, so that even compiled code writes only to copies. All else is a link
to the original: what is past the budget, and the neighbours of each folder above. Before Python
writes through a link, an audit hook makes that link a copy. Each run starts from a refreshed image.
"""

from __future__ import annotations

import builtins
import contextlib
import functools
import io
import os
import shutil
import sys
from collections import deque
from collections.abc import Callable
from typing import Any

MAX_ENTRIES = 200
MAX_BYTES = 32 << 20

WRITING = os.O_WRONLY | os.O_RDWR | os.O_APPEND | os.O_CREAT | os.O_TRUNC

# The audit events that change files, with the places of the paths among their arguments.
CHANGES = {
    "open": (0,),
    "os.chmod": (0,),
    "os.chown": (0,),
    "os.link": (0, 1),
    "os.mkdir": (0,),
    "os.remove": (0,),
    "os.rename": (0, 1),
    "os.rmdir": (0,),
    "os.symlink": (1,),
    "os.truncate": (0,),
    "os.utime": (0,),
    "shutil.rmtree": (0,),
    "sqlite3.connect": (0,),
}


def within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(os.path.join(folder, ""))


def listing(folder: str) -> dict[str, os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return {entry.name: entry for entry in entries}
    except OSError:
        return {}


def remove(path: str) -> None:
    if os.path.isdir(path) and not os.path.islink(path):
        shutil.rmtree(path, ignore_errors=True)
    elif os.path.lexists(path):
        os.unlink(path)


def link(original: str, image: str) -> None:
    try:
        os.symlink(original, image, os.path.isdir(original))
    except OSError:  # Windows lets few users make links
        with contextlib.suppress(OSError):
            shutil.copy2(original, image)


def stamp(entry: os.DirEntry[str]) -> tuple[int, int, int]:
    status = entry.stat()
    return status.st_size, status.st_mtime_ns, status.st_mode


class Mirror:
    def __init__(self, home: str, folders: list[str]) -> None:
        """home is this interpreter's own temporary folder, and folders are those to image."""
        self.home = home
        self.root = os.path.join(home, "mirror")
        self.folders = folders
        self.claiming = False

    def image(self, path: str) -> str:
        drive, rest = os.path.splitdrive(path)
        return os.path.normpath(os.path.join(self.root, drive.strip(":\\/"), rest.lstrip(os.sep)))

    def unmirror(self, text: str) -> str:
        return text.replace(self.root, "")

    def refresh(self) -> None:
        """Undoes what the last run wrote, and follows what the user has saved since."""
        real = set()
        for folder in self.folders:
            while folder not in real:
                real.add(folder)
                folder = os.path.dirname(folder)
        for folder in sorted(real, key=len):
            image = self.image(folder)
            if os.path.islink(image):
                os.unlink(image)
            os.makedirs(image, exist_ok=True)
            if folder in self.folders:
                self.copy_tree(folder, real)
            else:
                self.link_neighbours(folder, real)

    def link_neighbours(self, folder: str, real: set[str]) -> None:
        image = self.image(folder)
        if not os.path.isdir(folder):
            return
        # A change on either side parts the two times, which spares listing a large folder each run.
        modified = os.stat(folder).st_mtime_ns
        if os.stat(image).st_mtime_ns != modified:
            self.match(folder, real, lambda _: False)
            os.utime(image, ns=(modified, modified))

    def copy_tree(self, top: str, real: set[str]) -> None:
        entries, size = 0, 0

        def affordable(entry: os.DirEntry[str]) -> bool:
            nonlocal entries, size
            if entries >= MAX_ENTRIES:
                return False
            if entry.is_dir():
                if entry.name.startswith((".", "__pycache__")) or entry.is_symlink() or within(self.home, entry.path):
                    return False
            elif entry.is_file() and size + entry.stat().st_size <= MAX_BYTES:
                size += entry.stat().st_size
            else:
                return False
            entries += 1
            return True

        waiting = deque([top])
        while waiting:
            waiting.extend(self.match(waiting.popleft(), real, affordable))

    def match(self, folder: str, real: set[str], copy: Callable[[os.DirEntry[str]], bool]) -> list[str]:
        """Makes a folder's image list what it lists, and returns the subfolders that are to be copied."""
        originals, images, subfolders = listing(folder), listing(self.image(folder)), []
        for name in images.keys() - originals.keys():
            if os.path.join(folder, name) not in real:
                remove(images[name].path)
        for name in sorted(originals):
            original, image = originals[name], images.get(name)
            if original.path in real:
                continue
            with contextlib.suppress(OSError):  # it has just gone, or may not be read
                if not copy(original):
                    if image is None or not image.is_symlink():
                        link(original.path, self.vacated(original.path))
                elif original.is_dir():
                    if image is None or not image.is_dir(follow_symlinks=False):
                        os.mkdir(self.vacated(original.path))
                    subfolders.append(original.path)
                elif image is None or image.is_symlink() or stamp(image) != stamp(original):
                    shutil.copy2(original.path, self.vacated(original.path))
        return subfolders

    def vacated(self, path: str) -> str:
        image = self.image(path)
        remove(image)
        return image

    def is_users(self, path: str) -> bool:
        return not within(path, self.home) and any(within(path, folder) for folder in self.folders)

    def moved(self, path: Any) -> Any:
        """Returns the image of a path in the user's folders, and any other path as it is."""
        if not isinstance(path, (str, bytes, os.PathLike)):
            return path
        full = os.path.abspath(os.fsdecode(path))
        if not within(full, self.home):
            full = os.path.realpath(full)
        return self.image(full) if self.is_users(full) and not self.claiming else path

    def writable(self, path: Any) -> Any:
        """Returns where to write in place of a path."""
        path = self.moved(path)
        self.claim(path)
        return path

    def claim(self, path: Any) -> None:
        """Makes sure that a change of the path changes nothing of the user's."""
        if self.claiming or not isinstance(path, (str, bytes, os.PathLike)):
            return
        full = os.path.abspath(os.fsdecode(path))
        if not within(full, self.root):
            if self.is_users(os.path.realpath(full)):
                raise PermissionError(f"flare keeps a script from changing {full}; give a path relative to the script")
            return
        self.claiming = True
        try:
            step = self.root
            for name in os.path.relpath(full, self.root).split(os.sep):
                step = os.path.join(step, name)
                if os.path.islink(step):
                    self.unlink(step)
        finally:
            self.claiming = False

    @staticmethod
    def unlink(image: str) -> None:
        """Replaces a link by a copy of its file, or by a folder of links."""
        original = os.path.realpath(image)
        os.unlink(image)
        if os.path.isdir(original):
            os.mkdir(image)
            for name, entry in listing(original).items():
                link(entry.path, os.path.join(image, name))
        elif os.path.isfile(original):
            shutil.copy2(original, image)

    def guard(self) -> None:
        """From now on, this process finds the user's folders in the mirror."""

        def audit(event: str, args: tuple[Any, ...]) -> None:
            if event in CHANGES and (event != "open" or args[2] & WRITING):
                for place in CHANGES[event]:
                    self.claim(args[place])

        def moving(function: Callable[..., Any]) -> Any:
            def wrapper(*args: Any, **named: Any) -> Any:
                return function(*map(self.moved, args[:1]), *args[1:], **named)

            # A partial, like a built-in function, does not become a method in a class.
            return functools.partial(wrapper)

        builtins.open = io.open = moving(io.open)
        os.chdir, os.mkdir = moving(os.chdir), moving(os.mkdir)
        sys.addaudithook(audit)
