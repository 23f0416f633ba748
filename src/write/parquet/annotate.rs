//! Putting back the annotations that Arrow's types lack, such as UUID, JSON, GEOMETRY and VARIANT.

use std::sync::Arc;

use arrow::datatypes::Field;
use parquet::basic::{LogicalType, Type as PhysicalType};
use parquet::errors::Result;
use parquet::schema::types::{Type, TypePtr};

use crate::read::parquet::tree::{self, annotation, bare_leaf, storage};
use crate::table::types::is_uuid;

/// `leaf` as the input's `model` declared it, if they store values alike, or else as `field` asks.
pub(super) fn annotated_leaf(
    leaf: &Type,
    model: Option<&Type>,
    field: &Field,
) -> Option<Result<Type>> {
    let is_writable = |leaf: &Type| {
        !matches!(
            annotation(leaf),
            Some(LogicalType::Unknown | LogicalType::_Unknown { .. })
        )
    };
    if let Some(model) = model
        && is_writable(leaf)
        && is_writable(model)
        && storage(leaf) == storage(model)
    {
        return Some(tree::leaf_like(leaf, model));
    }
    let wanted = match (field.extension_type_name(), storage(leaf).0) {
        _ if is_uuid(field) => LogicalType::Uuid,
        (Some("arrow.json"), PhysicalType::BYTE_ARRAY) => LogicalType::Json,
        _ => return None,
    };
    Some(
        bare_leaf(leaf, storage(leaf))
            .with_logical_type(Some(wanted))
            .build(),
    )
}

/// `column`, with the annotations that `model` has on structs.
pub(super) fn annotated_groups(column: TypePtr, model: Option<&TypePtr>) -> Result<TypePtr> {
    let mut marked = Vec::new();
    if let Some(model) = model {
        find_marked(model, 0, &mut marked);
    }
    if marked.is_empty() {
        Ok(column)
    } else {
        with_marks(&column, 0, &marked)
    }
}

/// Lists are nested more or less deeply by different writers, so a group is known by the number
/// of its first leaf and the names of its fields.
fn find_marked<'a>(node: &'a TypePtr, first_leaf: usize, marked: &mut Vec<(usize, &'a Type)>) {
    if node.is_group() {
        if matches!(
            annotation(node),
            Some(LogicalType::Variant(_) | LogicalType::File)
        ) {
            marked.push((first_leaf, node));
        }
        numbered_fields(node, first_leaf)
            .for_each(|(leaf, field)| find_marked(field, leaf, marked));
    }
}

fn numbered_fields(group: &Type, first_leaf: usize) -> impl Iterator<Item = (usize, &TypePtr)> {
    group.get_fields().iter().scan(first_leaf, |next, field| {
        let first = *next;
        *next += tree::leaves(field).len();
        Some((first, field))
    })
}

fn with_marks(node: &TypePtr, first_leaf: usize, marked: &[(usize, &Type)]) -> Result<TypePtr> {
    fn names(group: &Type) -> impl Iterator<Item = &str> {
        group.get_fields().iter().map(|field| field.name())
    }
    if node.is_primitive() {
        return Ok(Arc::clone(node));
    }
    let model = marked
        .iter()
        .find(|(leaf, model)| *leaf == first_leaf && names(model).eq(names(node)));
    let fields =
        numbered_fields(node, first_leaf).map(|(leaf, field)| with_marks(field, leaf, marked));
    let info = node.get_basic_info();
    let group = Type::group_type_builder(node.name())
        .with_repetition(info.repetition())
        .with_converted_type(info.converted_type())
        .with_logical_type(annotation(model.map_or(node, |(_, model)| model)).cloned())
        .with_id(info.has_id().then(|| info.id()))
        .with_fields(fields.collect::<Result<_>>()?);
    Ok(Arc::new(group.build()?))
}
