"""Stable digests, which tell whether some work has been done before."""

import hashlib
import json


def fingerprint(*parts: object) -> str:
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()
