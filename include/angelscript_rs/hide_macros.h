// Sets aside the macros that would break these headers, or the standard ones that they include.
// restore_macros.h has the same list, and brings them back.

// Leak trackers, C-style games and <windows.h>
#pragma push_macro("new")
#undef new
#pragma push_macro("delete")
#undef delete
#pragma push_macro("min")
#undef min
#pragma push_macro("max")
#undef max
#pragma push_macro("interface")
#undef interface
#pragma push_macro("byte")
#undef byte

// Qt
#pragma push_macro("slots")
#undef slots
#pragma push_macro("signals")
#undef signals
#pragma push_macro("emit")
#undef emit
#pragma push_macro("foreach")
#undef foreach
#pragma push_macro("forever")
#undef forever

// <complex.h> and curses
#pragma push_macro("I")
#undef I
#pragma push_macro("complex")
#undef complex
#pragma push_macro("clear")
#undef clear
#pragma push_macro("erase")
#undef erase
#pragma push_macro("move")
#undef move

// Plain words that games define, and that these headers use privately
#pragma push_macro("Address")
#undef Address
#pragma push_macro("Base")
#undef Base
#pragma push_macro("Call")
#undef Call
#pragma push_macro("Code")
#undef Code
#pragma push_macro("Count")
#undef Count
#pragma push_macro("Handle")
#undef Handle
#pragma push_macro("Index")
#undef Index
#pragma push_macro("Kind")
#undef Kind
#pragma push_macro("Object")
#undef Object
#pragma push_macro("Params")
#undef Params
#pragma push_macro("Result")
#undef Result
#pragma push_macro("Size")
#undef Size
#pragma push_macro("Slot")
#undef Slot
#pragma push_macro("String")
#undef String
#pragma push_macro("This")
#undef This
#pragma push_macro("api")
#undef api
#pragma push_macro("call")
#undef call
#pragma push_macro("count")
#undef count
#pragma push_macro("opaque")
#undef opaque
#pragma push_macro("params")
#undef params
#pragma push_macro("reserved")
#undef reserved
#pragma push_macro("self")
#undef self

// The original has no code in its header, so a game's globals and style draw no warnings there.
#ifdef __GNUC__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
#pragma GCC diagnostic ignored "-Weffc++"
#pragma GCC diagnostic ignored "-Wredundant-decls"
// GCC remarks on a plain function that is thiscall.
#pragma GCC diagnostic ignored "-Wattributes"
// A thunk copies the game's classes. Older compilers do not know the last of these.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wpragmas"
#ifdef __clang__
#pragma GCC diagnostic ignored "-Wunknown-warning-option"
#endif
#pragma GCC diagnostic ignored "-Wdeprecated-copy"
#endif
