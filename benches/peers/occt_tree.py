"""occt_tree.py FILE: Open CASCADE's way to the assembly tree of a STEP file, as a whole process to time.

The reader builds every solid on the way, and has no mode that leaves them out. All else that it can skip is turned off.
"""

import os
import sys

from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFPrs import XCAFPrs_DocumentExplorer


def print_tree(path: str) -> object:
    document, reader = TDocStd_Document(TCollection_ExtendedString("XmlXCAF")), STEPCAFControl_Reader()
    for mode in ("Color", "Layer", "Props", "GDT", "Mat", "View", "Meta"):
        getattr(reader, f"Set{mode}Mode")(False)
    reader.ReadFile(path)
    if not reader.Transfer(document):
        sys.exit(f"{path} has no shapes")
    explorer = XCAFPrs_DocumentExplorer(document, 0x02)  # The flag leaves out the styles.
    while explorer.More():
        node, name = explorer.Current(), TDataStd_Name()
        text = name.Get().ToExtString() if node.RefLabel.FindAttribute(TDataStd_Name.GetID_s(), name) else ""
        print("  " * explorer.CurrentDepth() + text, node.Location.Transformation().TranslationPart().Coord())
        explorer.Next()
    return document, reader


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    kept = print_tree(sys.argv[1])
    sys.stdout.flush()
    # What was built is not freed, as in our own command.
    os._exit(0)
