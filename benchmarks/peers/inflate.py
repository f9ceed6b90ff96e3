"""Only inflate an archive with Python's zipfile, and keep nothing: inflate.py ZIP"""

import sys
import zipfile

with zipfile.ZipFile(sys.argv[1]) as archive, archive.open(archive.namelist()[0]) as text:
    while text.read(1 << 18):
        pass
