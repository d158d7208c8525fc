//! The protobuf field numbers of `vector_tile.proto`, each named for its message and its field.

pub(crate) const TILE_LAYERS: u64 = 3;

pub(crate) const LAYER_NAME: u64 = 1;
pub(crate) const LAYER_FEATURES: u64 = 2;
pub(crate) const LAYER_KEYS: u64 = 3;
pub(crate) const LAYER_VALUES: u64 = 4;
pub(crate) const LAYER_EXTENT: u64 = 5;

pub(crate) const FEATURE_TAGS: u64 = 2;
pub(crate) const FEATURE_TYPE: u64 = 3;
pub(crate) const FEATURE_GEOMETRY: u64 = 4;

pub(crate) const VALUE_STRING: u64 = 1;
pub(crate) const VALUE_FLOAT: u64 = 2;
pub(crate) const VALUE_DOUBLE: u64 = 3;
pub(crate) const VALUE_INT: u64 = 4;
pub(crate) const VALUE_UINT: u64 = 5;
pub(crate) const VALUE_SINT: u64 = 6;
pub(crate) const VALUE_BOOL: u64 = 7;
