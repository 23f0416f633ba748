//! One Parquet type for the same column in two parts, whose Arrow types agree.

use parquet::basic::{ConvertedType, LogicalType};
use parquet::schema::types::{Type, TypePtr};

use crate::read::parquet::tree::{self, annotation, converted_type};
use crate::text::quoted;

/// A type that is true of both, or in words the two annotations that give values different meanings.
pub(super) fn merged(ours: &TypePtr, theirs: &TypePtr) -> Result<TypePtr, [String; 2]> {
    let (our_leaves, their_leaves) = (tree::leaves(ours), tree::leaves(theirs));
    // One leaves a whole list or struct untyped.
    if our_leaves.len() != their_leaves.len() {
        return Ok(TypePtr::clone(if our_leaves.len() > their_leaves.len() {
            ours
        } else {
            theirs
        }));
    }
    let pairs = our_leaves.iter().zip(&their_leaves);
    let mut typed = pairs.filter(|(ours, theirs)| !is_untyped(ours) && !is_untyped(theirs));
    if let Some((ours, theirs)) = typed.find(|(ours, theirs)| contradict(ours, theirs)) {
        return Err([ours, theirs].map(|leaf| described(leaf)));
    }
    let merged = tree::map_leaves(ours, |index, ours| {
        let theirs = their_leaves[index];
        let claims_more = is_descriptive(ours) && !is_descriptive(theirs) && !is_untyped(theirs);
        (is_untyped(ours) || claims_more).then(|| tree::leaf_like(ours, theirs))
    });
    merged.map_err(|_| [ours, theirs].map(|node| described(node)))
}

fn is_untyped(leaf: &Type) -> bool {
    annotation(leaf) == Some(&LogicalType::Unknown)
}

/// Whether the annotation only says more of the same text or bytes, and so can be left out.
fn is_descriptive(leaf: &Type) -> bool {
    annotation(leaf) == Some(&LogicalType::Uuid)
        || matches!(
            converted_type(leaf),
            ConvertedType::JSON | ConvertedType::BSON | ConvertedType::ENUM
        )
}

fn contradict(ours: &Type, theirs: &Type) -> bool {
    use LogicalType::{Geography, Geometry, Time};
    match (annotation(ours), annotation(theirs)) {
        (a @ Some(Geometry(_) | Geography(_)), b) | (a, b @ Some(Geometry(_) | Geography(_))) => {
            a != b
        }
        (Some(Time(a)), Some(Time(b))) => a.is_adjusted_to_u_t_c != b.is_adjusted_to_u_t_c,
        _ => {
            is_descriptive(ours)
                && is_descriptive(theirs)
                && converted_type(ours) != converted_type(theirs)
        }
    }
}

fn described(node: &Type) -> String {
    let system = |crs: &Option<String>| quoted(crs.as_deref().unwrap_or("OGC:CRS84"));
    match annotation(node) {
        Some(LogicalType::Geometry(geometry)) => {
            format!("GEOMETRY in the CRS {}", system(&geometry.crs))
        }
        Some(LogicalType::Geography(geography)) => format!(
            "GEOGRAPHY in the CRS {} with {:?} edges",
            system(&geography.crs),
            geography.algorithm().unwrap_or_default()
        ),
        Some(LogicalType::Time(time)) if time.is_adjusted_to_u_t_c => "a TIME in UTC".into(),
        Some(LogicalType::Time(_)) => "a local TIME".into(),
        _ if converted_type(node) == ConvertedType::NONE => "without annotation".into(),
        _ => converted_type(node).to_string(),
    }
}
