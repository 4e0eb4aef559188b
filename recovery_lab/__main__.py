import sys

from recovery_lab.cli import main

sys.exit(main())
