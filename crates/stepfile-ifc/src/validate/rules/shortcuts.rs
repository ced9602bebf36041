//! Quick ways to see that the most frequent instances are fine: loops, faces, property values and the indices of meshes.
//!
//! Each function answers only "yes" or "cannot tell". In the second case the rule is evaluated in the ordinary way.

use super::demand::Demand;
use super::reader::Node;
use super::value::List;
use stepfile::Instance;
use stepfile_express::Type;

/// Looks only at the references in the instance, which is much faster than going through its parameters.
#[inline]
pub(super) fn is_plainly_met(demand: &Demand, node: Node<'_>, instance: &Instance<'_>) -> bool {
    match *demand {
        Demand::AtMost(most, ..) => {
            let mut references = 0;
            instance.for_each_reference(|_, _| references += 1);
            references <= most
        }
        Demand::OneDimension(_) => {
            let (mut first, mut are_alike) = (None, true);
            instance.for_each_reference(|_, id| {
                let dimension = node.reader.node(id).and_then(Node::dimension);
                are_alike &= dimension.is_some() && *first.get_or_insert(dimension) == dimension;
            });
            node.reader.take_doubt().is_none() && are_alike && first.is_some()
        }
        _ => false,
    }
}

/// Whether a parameter is unset, or is a select's value of a type without rules. Its text need not be decoded then.
#[inline]
pub(super) fn has_plainly_no_type_rule(node: Node<'_>, position: usize, instance: &Instance<'_>) -> bool {
    let Some(param) = instance.param(position).filter(|param| !param.is_null()) else { return true };
    let catalogue = node.reader.facts.catalogue;
    matches!(node.shape.parameters[position].stored_as, Some(Type::Select(_)))
        && param.as_typed().is_some_and(|(name, inner)| {
            let has_rules = |defined| catalogue.type_rules.may_apply_to(Type::Defined(defined));
            !catalogue.schema.defined_type(&name).is_some_and(has_rules) && inner.as_typed().is_none()
        })
}

/// The indices of a mesh can be most of a file, and need only be positive. That shows in their text without decoding:
/// there are only digits and the signs of lists, and no number starts with 0.
pub(super) fn are_plainly_valid_indices(mut ty: Type<'static>, list: List<'_>) -> bool {
    while let Type::Aggregate(aggregate) = ty.resolved() {
        ty = aggregate.element();
    }
    if !matches!(ty, Type::Defined(defined) if defined.name() == "IfcPositiveInteger") {
        return false;
    }
    // The operators that do not short-circuit let the compiler check many bytes at once.
    let is_plain = |(&before, &byte): (&u8, &u8)| {
        let is_sign = (byte == b',') | (byte == b'(') | (byte == b')') | (byte <= b' ');
        is_sign | matches!(byte, b'1'..=b'9') | (byte == b'0') & before.is_ascii_digit()
    };
    let text = list.source();
    text.iter().zip(&text[1..]).fold(true, |so_far, pair| so_far & is_plain(pair))
}
