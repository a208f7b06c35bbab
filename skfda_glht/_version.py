"""The version, which `methods()` cites. An editable install's metadata can lag behind the code."""

VERSION = "0.2.0"
