//! Walking nested Arrow types and arrays leaf by leaf, depth first, as Parquet numbers its columns.

use std::slice::from_ref;
use std::sync::Arc;

use arrow::array::{Array, ArrayData, ArrayRef, make_array};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::{DataType, Field, FieldRef};
use arrow::error::ArrowError;

pub(crate) type Converted = Result<ArrayRef, ArrowError>;

/// The fields of a struct, the item of a list, or the entries of a map. A leaf has none.
pub(crate) fn children(data_type: &DataType) -> &[FieldRef] {
    match data_type {
        DataType::Struct(fields) => fields,
        DataType::List(child)
        | DataType::LargeList(child)
        | DataType::ListView(child)
        | DataType::LargeListView(child)
        | DataType::FixedSizeList(child, _)
        | DataType::Map(child, _) => from_ref(child),
        _ => &[],
    }
}

/// The container `data_type`, around as many other `children`.
pub(crate) fn with_children(data_type: &DataType, mut children: Vec<FieldRef>) -> DataType {
    match data_type {
        DataType::Struct(_) => DataType::Struct(children.into()),
        DataType::List(_) => DataType::List(children.remove(0)),
        DataType::LargeList(_) => DataType::LargeList(children.remove(0)),
        DataType::ListView(_) => DataType::ListView(children.remove(0)),
        DataType::LargeListView(_) => DataType::LargeListView(children.remove(0)),
        DataType::FixedSizeList(_, size) => DataType::FixedSizeList(children.remove(0), *size),
        DataType::Map(_, sorted) => DataType::Map(children.remove(0), *sorted),
        leaf => leaf.clone(),
    }
}

pub(crate) fn leaves(field: &Field) -> Vec<&Field> {
    match children(field.data_type()) {
        [] => vec![field],
        children => children.iter().flat_map(|child| leaves(child)).collect(),
    }
}

/// `field`, with each leaf changed. `change` also gets the leaf's number.
pub(crate) fn map_leaves(field: &Field, mut change: impl FnMut(usize, Field) -> Field) -> Field {
    fn walk(field: &Field, change: &mut dyn FnMut(Field) -> Field) -> Field {
        let children = children(field.data_type());
        if children.is_empty() {
            return change(field.clone());
        }
        let children = children.iter().map(|child| Arc::new(walk(child, change)));
        let data_type = with_children(field.data_type(), children.collect());
        field.clone().with_data_type(data_type)
    }
    let mut count = 0;
    walk(field, &mut |leaf| {
        count += 1;
        change(count - 1, leaf)
    })
}

pub(crate) fn leaf_arrays(array: &ArrayRef) -> Vec<ArrayRef> {
    if children(array.data_type()).is_empty() {
        return vec![Arc::clone(array)];
    }
    let leaves_of = |child: &ArrayData| leaf_arrays(&make_array(child.clone()));
    array
        .to_data()
        .child_data()
        .iter()
        .flat_map(leaves_of)
        .collect()
}

/// Arrow's cast, failing where its default would quietly give null.
fn strict_cast(array: &dyn Array, target: &DataType) -> Converted {
    let options = CastOptions {
        safe: false,
        ..CastOptions::default()
    };
    cast_with_options(array, target, &options)
}

/// `array` as `target`, with children matched by position. Each leaf first goes through `change`.
pub(super) fn convert(
    array: &dyn Array,
    target: &DataType,
    change: &mut dyn FnMut(ArrayRef) -> Converted,
) -> Converted {
    convert_data(array.to_data(), target, false, change)
}

/// `is_masked` tells that some slots only stand in for a null further up.
fn convert_data(
    data: ArrayData,
    target: &DataType,
    is_masked: bool,
    change: &mut dyn FnMut(ArrayRef) -> Converted,
) -> Converted {
    let fields = children(target);
    if fields.is_empty() || fields.len() != children(data.data_type()).len() {
        return strict_cast(&change(make_array(data))?, target);
    }
    let has_fixed_slots = matches!(
        data.data_type(),
        DataType::Struct(_) | DataType::FixedSizeList(..)
    );
    let is_masked = has_fixed_slots && (is_masked || data.null_count() > 0);
    let mut converted = Vec::new();
    for (child, field) in data.child_data().iter().zip(fields) {
        let mut child = child.clone();
        // Arrow allows a null in a required field only where its own parent is null.
        if is_masked && !field.is_nullable() && child.null_count() > 0 {
            child = child.into_builder().nulls(None).build()?;
        }
        converted.push(convert_data(child, field.data_type(), is_masked, change)?.to_data());
    }
    let container = match (data.data_type(), target) {
        (DataType::Map(..), DataType::Map(..)) => target.clone(),
        (ours, _) => with_children(ours, fields.to_vec()),
    };
    let data = data
        .into_builder()
        .data_type(container)
        .child_data(converted);
    strict_cast(&make_array(data.build()?), target)
}
