//! `fieldcalc::spec`, and its examples.

#[cfg(feature = "xml")]
#[path = "../../examples/authors.rs"]
mod authors;
mod json;
#[cfg(feature = "xml")]
#[path = "../../examples/soap_reply.rs"]
mod soap_reply;
#[cfg(feature = "xml")]
mod xml;
