"""What a handle stands for, and how an unpickled one finds it again."""

from __future__ import annotations

import os
import threading
from dataclasses import dataclass

from . import _native
from ._errors import StaleError, warn


@dataclass(frozen=True)
class Identity:
    """One commit of one file, and how it is read."""

    path: str
    pool: int
    io: str
    commit: int
    fingerprint: int


@dataclass
class _Opened:
    identity: Identity
    snapshot: _native.Snapshot
    routers: dict[str, _native.Router]


_KEPT_ROUTERS = 8
_lock = threading.Lock()
_opened: dict[tuple[str, int, str], _Opened] = {}


def _renew_lock() -> None:
    # The thread that held it at the fork is not in the child.
    global _lock
    _lock = threading.Lock()


os.register_at_fork(after_in_child=_renew_lock)


def open_snapshot(path: str, pool: int, io: str) -> _native.Snapshot:
    snapshot = _native.Snapshot(path, pool, io)
    warn(snapshot.warnings())
    return snapshot


def _find(identity: Identity) -> _Opened:
    # One entry for a file: an older commit that stayed open would keep its pages from reuse.
    key = (identity.path, identity.pool, identity.io)
    if key not in _opened or _opened[key].identity != identity:
        snapshot = open_snapshot(*key)
        info = snapshot.info()
        if info["fingerprint"] != identity.fingerprint:
            raise StaleError(
                f"the handle is for commit {identity.commit} with the fingerprint "
                f"{identity.fingerprint:016x}, but the file here has commit {info['commit']} with "
                f"{info['fingerprint']:016x}; give every worker the same file, and open it again",
                identity.path,
            )
        _opened[key] = _Opened(identity, snapshot, {})
    return _opened[key]


def reopen(identity: Identity) -> _native.Snapshot:
    """Opens the file once for all unpickled handles of this process."""
    with _lock:
        return _find(identity).snapshot


def known_router(identity: Identity, options: str) -> _native.Router | None:
    with _lock:
        return _find(identity).routers.get(options)


def remember_router(identity: Identity, options: str, router: _native.Router) -> None:
    """Lets later copies of a handle share its prepared constraints and warm buffers."""
    with _lock:
        routers = _find(identity).routers
        routers[options] = router
        if len(routers) > _KEPT_ROUTERS:
            del routers[next(iter(routers))]
