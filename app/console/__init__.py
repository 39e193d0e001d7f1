"""The technician's window. `app.console.main.open_console` opens it."""

import renamed

renamed.install()
