//! Edges, loops, faces and boundary representations.

use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, _: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcOrientedEdge", "WR1" | "EdgeElementNotOriented") => IsNot(EdgeElement, &[IfcOrientedEdge]),
        ("IfcEdgeLoop", "WR1" | "IsClosed") => {
            special(is_closed, "the last edge must end at the very vertex that the first starts at").at(EdgeList).into()
        }
        ("IfcEdgeLoop", "WR2" | "IsContinuous") | ("IfcPath", "WR1" | "IsContinuous") => {
            special(edges_join, "each edge must start at the very vertex that the one before it ends at")
                .at(EdgeList)
                .into()
        }
        ("IfcPolyLoop", "WR21" | "AllPointsSameDim") => OneDimension(Polygon),
        ("IfcFace", "WR1" | "HasOuterBound") => AtMost(1, Bounds, IfcFaceOuterBound),
        ("IfcAdvancedFace", "ApplicableSurface") => {
            Is(FaceSurface, &[IfcElementarySurface, IfcSweptSurface, IfcBSplineSurface])
        }
        ("IfcAdvancedFace", "RequiresEdgeCurve") => {
            special(|face| all_edges(face, |edge| edge.is(IfcEdgeCurve)), "each of its edges must be an IfcEdgeCurve")
                .at(Bounds)
                .into()
        }
        ("IfcAdvancedFace", "ApplicableEdgeCurves") => special(
            |face| all_edges(face, follows_a_simple_curve),
            "each of its edges must follow an IfcLine, IfcConic, IfcPolyline or IfcBSplineCurve",
        )
        .at(Bounds)
        .into(),
        ("IfcAdvancedBrep", "HasAdvancedFaces") => {
            special(|brep| has_advanced_faces(&brep.get(Outer)), "each face of Outer must be an IfcAdvancedFace")
                .at(Outer)
                .into()
        }
        // The published rule has its condition the wrong way round.
        ("IfcAdvancedBrepWithVoids", "VoidsHaveAdvancedFaces") => special(
            |brep| brep.get(Voids).has_none(|void| has_advanced_faces(void) == Some(true)),
            "as this rule is published, each of Voids must have a face that is not an IfcAdvancedFace",
        )
        .at(Voids)
        .into(),
        _ => return None,
    })
}

/// The vertex in `EdgeStart` or `EdgeEnd`, which an oriented edge takes from the edge that it is based on.
fn vertex(mut edge: Value<'_>, mut end: Attr) -> Value<'_> {
    for depth in 0.. {
        let Some(oriented) = edge.node().filter(|edge| edge.is(IfcOrientedEdge)) else { break };
        if depth == MAX_NESTING {
            return oriented.reader.give_up(Doubt::Cycle).unwrap_or(Value::UNKNOWN);
        } else if oriented.get(Orientation).truth() != Some(true) {
            end = if end == EdgeStart { EdgeEnd } else { EdgeStart };
        }
        edge = oriented.get(EdgeElement);
    }
    edge.get(end)
}

fn is_closed(edge_loop: Node<'_>) -> Truth {
    let edges = edge_loop.get(EdgeList);
    vertex(edges.at(0), EdgeStart).is_same_as(&vertex(edges.last(), EdgeEnd))
}

fn edges_join(path: Node<'_>) -> Truth {
    let edges = path.get(EdgeList);
    let pairs = edges.items().zip(edges.items().skip(1));
    all(pairs.map(|(before, edge)| vertex(before, EdgeEnd).is_same_as(&vertex(edge, EdgeStart))))
}

/// Whether `test` holds for the edge behind each oriented edge in the loops of a face.
fn all_edges(face: Node<'_>, test: fn(Value<'_>) -> bool) -> Truth {
    face.get(Bounds).has_none(|bound| {
        let edges = bound.get(Bound).only(IfcEdgeLoop).get(EdgeList);
        edges.find(|edge| !test(edge.get(EdgeElement))).is_some()
    })
}

fn follows_a_simple_curve(edge: Value<'_>) -> bool {
    edge.get(EdgeGeometry).is_any(&[IfcLine, IfcConic, IfcPolyline, IfcBSplineCurve])
}

fn has_advanced_faces(shell: &Value<'_>) -> Truth {
    shell.get(CfsFaces).has_none(|face| !face.is(IfcAdvancedFace))
}
