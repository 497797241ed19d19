//! Arrow data from Python: through the PyCapsule interface, or made of NumPy's buffers, without a copy.

use arrow_array::builder::LargeStringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::types::Int32Type;
use arrow_array::{
    ArrayRef, DictionaryArray, RecordBatch, RecordBatchIterator, RecordBatchReader, make_array,
};
use arrow_buffer::Buffer;
use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType};
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyFloat, PyList};
use std::panic::AssertUnwindSafe;
use std::ptr::NonNull;
use std::sync::Arc;

pub type Batches = Box<dyn RecordBatchReader + Send>;

pub fn invalid(error: ArrowError) -> PyErr {
    PyValueError::new_err(format!("the table cannot be read: {error}"))
}

/// Takes the stream out of what `__arrow_c_stream__` has returned.
pub fn import_stream(capsule: &Bound<'_, PyCapsule>) -> PyResult<Batches> {
    let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: a capsule of this name holds an ArrowArrayStream. Moving it out leaves it marked as released.
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    Ok(Box::new(RecordBatchStreamReader::try_new(stream).map_err(invalid)?))
}

pub fn one_batch(columns: Vec<(String, ArrayRef)>) -> PyResult<Batches> {
    let columns = columns.into_iter().map(|(name, array)| (name, array, true));
    let batch = RecordBatch::try_from_iter_with_nullable(columns).map_err(invalid)?;
    let schema = batch.schema();
    Ok(Box::new(RecordBatchIterator::new([Ok(batch)], schema)))
}

fn borrowed(bytes: PyBuffer<u8>) -> PyResult<Buffer> {
    if !bytes.is_c_contiguous() {
        return Err(PyValueError::new_err("a column's buffer is not contiguous"));
    }
    let (Some(start), length) = (NonNull::new(bytes.buf_ptr().cast()), bytes.len_bytes()) else {
        return Ok(Buffer::default());
    };
    // SAFETY: the exporter keeps these bytes in place until `bytes` is dropped. Only numbers and bits are
    // borrowed, of which any pattern is valid, and users are told not to write to a table during a call.
    Ok(unsafe { Buffer::from_custom_allocation(start, length, Arc::new(AssertUnwindSafe(bytes))) })
}

/// One column of a table.
#[pyclass(frozen, module = "graphfly._core")]
pub struct Array(pub ArrayRef);

#[pymethods]
impl Array {
    /// Numbers, times or bits of a `format` of Arrow's C interface. `valid` has a bit for each.
    #[staticmethod]
    fn of_buffer(
        format: &str,
        length: usize,
        data: PyBuffer<u8>,
        valid: Option<PyBuffer<u8>>,
    ) -> PyResult<Self> {
        let schema = FFI_ArrowSchema::try_new(format, Vec::new(), None).map_err(invalid)?;
        let data = ArrayData::builder(DataType::try_from(&schema).map_err(invalid)?)
            .len(length)
            .add_buffer(borrowed(data)?)
            .null_bit_buffer(valid.map(borrowed).transpose()?)
            .align_buffers(true);
        Ok(Array(make_array(data.build().map_err(invalid)?)))
    }

    /// Any objects, as the text that a file would hold. `None` and NaN are nulls.
    #[staticmethod]
    fn of_objects(objects: &Bound<'_, PyList>) -> PyResult<Self> {
        let mut texts = LargeStringBuilder::new();
        for (object, row) in objects.iter().zip(1..) {
            if object.is_none() || object.cast::<PyFloat>().is_ok_and(|real| real.value().is_nan()) {
                texts.append_null();
                continue;
            }
            let no_text = |error| PyValueError::new_err(format!("table: row {row}: {error}"));
            texts.append_value(object.str()?.to_str().map_err(no_text)?);
        }
        Ok(Array(Arc::new(texts.finish())))
    }

    /// A categorical column, whose `codes` are of 32 bits.
    #[staticmethod]
    fn of_codes(codes: &Array, categories: &Array) -> PyResult<Self> {
        let codes = codes.0.as_primitive_opt::<Int32Type>().cloned();
        let codes = codes.ok_or_else(|| PyValueError::new_err("codes must be int32"))?;
        Ok(Array(Arc::new(DictionaryArray::try_new(codes, categories.0.clone()).map_err(invalid)?)))
    }

    /// What `__arrow_c_array__` has returned.
    #[staticmethod]
    fn of_capsules(schema: &Bound<'_, PyCapsule>, array: &Bound<'_, PyCapsule>) -> PyResult<Self> {
        let schema = schema.pointer_checked(Some(c"arrow_schema"))?.cast::<FFI_ArrowSchema>();
        let array = array.pointer_checked(Some(c"arrow_array"))?;
        // SAFETY: capsules of these names hold an ArrowSchema, which is only borrowed, and an ArrowArray of
        // that schema. Moving it out leaves it marked as released.
        let data = unsafe { from_ffi(FFI_ArrowArray::from_raw(array.cast().as_ptr()), schema.as_ref()) };
        Ok(Array(make_array(data.map_err(invalid)?)))
    }
}
