"""Executes smoke.ipynb and notebook 1 under the stock kernel and checks what an editor would be sent. Run by .ci/stock-kernel."""
import json
import sys
from pathlib import Path

import nbformat
from nbconvert.preprocessors import ExecutePreprocessor

here, work = Path(__file__).resolve().parent, Path(sys.argv[1])

# Keep the kernel's web server off the network.
spec_path = work / "kernels" / ".net-csharp" / "kernel.json"
spec = json.loads(spec_path.read_text(encoding="utf-8-sig"))
spec["argv"].append("--http-local-only")
spec_path.write_text(json.dumps(spec))

notebooks = here.parent.parent / "notebooks"


def execute(path):
    notebook = nbformat.read(path, as_version=4)
    ExecutePreprocessor(timeout=180, kernel_name=".net-csharp").preprocess(notebook, {"metadata": {"path": str(notebooks)}})
    nbformat.write(notebook, work / path.name)
    nbformat.validate(notebook)
    return notebook


def only(cell, mime_type):
    """The cell's one output of this type. The kernel sends JSON types as strings."""
    found = [output.data[mime_type] for output in cell.outputs if mime_type in output.get("data", {})]
    assert len(found) == 1, f"expected one {mime_type} from {cell.source!r}, but got {cell.outputs}"
    return json.loads(found[0]) if mime_type.endswith("json") else found[0]


setup, chart, frame, claim, run = execute(here / "smoke.ipynb").cells
status = "".join(output.get("text", "") for output in setup.outputs)
assert status.startswith("Loading the library") and only(setup, "text/plain").startswith("Scale: quick"), setup.outputs

figure = only(chart, "application/vnd.plotly.v1+json")
assert figure["data"][0]["y"] == [1, None, 0.33333] and figure["layout"]["height"] > 0, figure
assert "Plotly.newPlot" in only(chart, "text/html")

table = only(frame, "text/html")
assert "prior rmse" in table and "a &lt; b" in table and "0.3333" in table and len(table) < 1000, table

result = only(claim, "application/vnd.biasnotebooks.claim+json")
assert (result["id"], result["status"], result["measured"]) == ("smoke", "reproduced", 1.01), result

assert only(run, "text/plain") == "", f"the progress bar should appear and then be blanked: {run.outputs}"

tutorial = json.dumps(execute(notebooks / "01-start-here.ipynb"))
assert tutorial.count("[reproduced]") == 4, "notebook 1 should reproduce its four claims"
print("The stock kernel ran notebook 1, a chart, a frame, a claim and a progress bar.")
