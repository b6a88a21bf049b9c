//! Paths as scripts and hosts write them: UTF-8 with `/`, and on Unix any bytes.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

pub fn from_bytes(text: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(text).into_owned().into();
}

pub fn to_bytes(path: &Path) -> Vec<u8> {
    // Windows takes a path that starts so to the letter.
    let keeps_separators = path.as_os_str().as_encoded_bytes().starts_with(br"\\?\");
    let portable = |byte: &u8| match *byte {
        byte if byte == MAIN_SEPARATOR as u8 && !keeps_separators => b'/',
        byte => byte,
    };
    path.as_os_str().as_encoded_bytes().iter().map(portable).collect()
}

/// The SDK's builder names a file by its whole path. `CScriptBuilder` sees to that, except on Windows,
/// where C++ cannot get the working folder in UTF-8.
pub fn as_the_sdk_names(path: &Path) -> PathBuf {
    let whole = cfg!(windows).then(|| std::path::absolute(path).ok());
    whole.flatten().unwrap_or_else(|| path.into())
}
