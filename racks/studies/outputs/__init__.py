"""The outputs that a study file can name."""

from racks.studies.outputs import buckling, design, response

NAMED_OUTPUTS = {output.name: output for module in (buckling, design, response) for output in module.OUTPUTS}
