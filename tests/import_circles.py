"""A contract for import-linter: no module imports itself, by however long a way.

The built-in `acyclic_siblings` asks more, that whole rooms do not import each other, and does not
see a circle through a package's own `__init__`.
"""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from importlinter import Contract, ContractCheck, output


class NoCircles(Contract):
    """Imports inside functions and under `TYPE_CHECKING` count."""

    def check(self, graph, verbose, **_):
        imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as error:
            steps = [
                graph.get_import_details(importer=importer, imported=imported)[0]
                for importer, imported in pairwise(reversed(error.args[1]))
            ]
            return ContractCheck(kept=False, metadata={"steps": steps})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check):
        output.print_error("These imports form a circle. Move what both sides need below them.")
        for step in check.metadata["steps"]:
            output.print_error("- {importer} -> {imported} (l.{line_number})".format_map(step))
