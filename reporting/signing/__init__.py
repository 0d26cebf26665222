"""The exchange's keys, the signatures made with them, and the check that anyone can run (DOC-5)."""

import logging
import warnings

# pyHanko logs a traceback for every bad file. Here a bad file is an answer, and the check gives the reason.
for _library in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_library).addHandler(logging.NullHandler())
    logging.getLogger(_library).propagate = False

# Importing pyHanko warns about DSA, which the exchange does not use.
warnings.filterwarnings("ignore", message="DSA is deprecated", module="pyhanko")
