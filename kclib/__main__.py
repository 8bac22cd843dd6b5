import sys

from kclib.cli import main

sys.exit(main())
