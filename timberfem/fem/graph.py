"""The graph of a stiffness matrix at the level of nodes."""

from dataclasses import dataclass

from timberfem.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class NodeGraph:
    """Which nodes are coupled. A vertex is a node with at least one free unknown.

    The neighbours of vertex v are `neighbours[starts[v]:starts[v + 1]]`, in no order. They do not include v itself,
    and the graph is symmetric. All unknowns of two neighbours count as coupled.
    """

    starts: Ints  # int64 [vertex + 1]
    neighbours: Ints  # int32
    sizes: Ints  # int32 [vertex]: its number of unknowns, 1 to 6
    points: Floats  # [vertex, 3]
