"""A study folder: its participants, their visits, and what each should do next."""

import renamed

renamed.install()
