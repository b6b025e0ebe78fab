"""The logger `lexseq`. At the level INFO it tells which method ran on what, and why it gave way."""

import logging

log = logging.getLogger("lexseq")
