#!/usr/bin/env python
from flexdx.cli import main

if __name__ == "__main__":
    main()
