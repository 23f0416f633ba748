//! Walking a Parquet schema leaf by leaf, in the order of its columns.

use std::sync::Arc;

use parquet::basic::{ConvertedType, LogicalType, Type as PhysicalType};
use parquet::errors::Result;
use parquet::schema::types::{PrimitiveTypeBuilder, Type, TypePtr};

pub(crate) fn leaves(node: &TypePtr) -> Vec<&TypePtr> {
    match node.is_primitive() {
        true => vec![node],
        false => node.get_fields().iter().flat_map(leaves).collect(),
    }
}

/// `node`, with the leaves for which `change` gives another. It also gets each leaf's number.
pub(crate) fn map_leaves(
    node: &TypePtr,
    mut change: impl FnMut(usize, &Type) -> Option<Result<Type>>,
) -> Result<TypePtr> {
    fn walk(
        node: &TypePtr,
        change: &mut dyn FnMut(&Type) -> Option<Result<Type>>,
    ) -> Result<TypePtr> {
        if node.is_primitive() {
            return change(node).map_or_else(|| Ok(Arc::clone(node)), |leaf| leaf.map(Arc::new));
        }
        let fields = node.get_fields().iter().map(|field| walk(field, change));
        Ok(Arc::new(Type::GroupType {
            basic_info: node.get_basic_info().clone(),
            fields: fields.collect::<Result<_>>()?,
        }))
    }
    let mut count = 0;
    walk(node, &mut |leaf| {
        count += 1;
        change(count - 1, leaf)
    })
}

/// How a leaf's values are stored: its physical type, and its length if that is fixed.
pub(crate) type Storage = (PhysicalType, i32);

pub(crate) const TWELVE_BYTES: Storage = (PhysicalType::FIXED_LEN_BYTE_ARRAY, 12);

pub(crate) fn storage(leaf: &Type) -> Storage {
    match *leaf {
        Type::PrimitiveType {
            physical_type: fixed @ PhysicalType::FIXED_LEN_BYTE_ARRAY,
            type_length,
            ..
        } => (fixed, type_length),
        _ => (leaf.get_physical_type(), -1),
    }
}

/// Whether `node`, or any node below it, passes `test`.
pub(crate) fn any(node: &TypePtr, test: fn(&TypePtr) -> bool) -> bool {
    test(node) || (node.is_group() && node.get_fields().iter().any(|field| any(field, test)))
}

pub(crate) fn annotation(node: &Type) -> Option<&LogicalType> {
    node.get_basic_info().logical_type_ref()
}

/// The older form of annotation, which is also set wherever the newer one has a counterpart.
pub(crate) fn converted_type(node: &Type) -> ConvertedType {
    node.get_basic_info().converted_type()
}

/// A leaf without annotations, under the name, repetition and id of `place`.
pub(crate) fn bare_leaf(place: &Type, (physical, length): Storage) -> PrimitiveTypeBuilder<'_> {
    let info = place.get_basic_info();
    Type::primitive_type_builder(place.name(), physical)
        .with_repetition(info.repetition())
        .with_id(info.has_id().then(|| info.id()))
        .with_length(length)
}

/// The leaf `model`, under the name, repetition and id of `place`.
pub(crate) fn leaf_like(place: &Type, model: &Type) -> Result<Type> {
    bare_leaf(place, storage(model))
        .with_converted_type(converted_type(model))
        .with_logical_type(annotation(model).cloned())
        .with_precision(model.get_precision())
        .with_scale(model.get_scale())
        .build()
}
