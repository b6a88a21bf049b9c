// What version 2.35 of the original cannot do: calls without ABI flags, checked signatures, and the
// API of later versions.
#include "host.h"

#include <cstdint>
#include <cstring>

static_assert(ANGELSCRIPT_VERSION == 23800, "hosts choose their code by it");

namespace {

struct Mixed {
    float weight;
    int count;
    double price;
};
Mixed doubled(Mixed item) { return {item.weight * 2, item.count * 2, item.price * 2}; }

struct alignas(32) Wide {
    float lanes[8];
};
Wide bumped(Wide wide) {
    wide.lanes[7] += reinterpret_cast<std::uintptr_t>(&wide) % alignof(Wide) == 0;
    return wide;
}

struct Core {
    int level() const noexcept { return value; }
    int value = 4;
};
struct Shell : virtual Core {
    int padding = 0;
};

int negated(int n) noexcept { return -n; }

// As a binding library does it, without the macros.
template <class T, class R, class... A> asSFuncPtr bind(R (T::*method)(A...)) {
    return asSMethodPtr<sizeof method>::Convert(method);
}

struct Tally {
    int add(int n) { return total += n; }
    int total = 0;
};

struct AnyCxxType : Host {
    AnyCxxType() {
        // The flags are wrong for the one, and missing for the other.
        OK(engine->RegisterObjectType("mixed", sizeof(Mixed),
                                      asOBJ_VALUE | asOBJ_POD | asOBJ_APP_CLASS | asOBJ_APP_CLASS_ALLINTS));
        OK(engine->RegisterObjectType("wide", sizeof(Wide), asOBJ_VALUE | asOBJ_POD));
        OK(engine->RegisterObjectProperty("mixed", "double price", asOFFSET(Mixed, price)));
        OK(engine->RegisterObjectProperty("wide", "float last", asOFFSET(Wide, lanes[7])));
        function("mixed doubled(mixed)", asFUNCTION(doubled));
        function("wide bumped(wide)", asFUNCTION(bumped));
        RUN("mixed m; m.price = 1.5; wide w; w.last = 1; expect(doubled(m).price == 3 && bumped(w).last == "
            "2);");

        Shell shell;
        Tally tally;
        borrowed("Shell", "shell", &shell);
        borrowed("Tally", "tally", &tally);
        method("Shell", "int level() const", asMETHOD(Shell, level));
        method("Tally", "int add(int)", bind(&Tally::add));
        function("int negated(int)", asFunctionPtr(&negated));
        function("int erased(int)", asFunctionPtr(reinterpret_cast<void *>(&negated)));
        function("int product(int, int)", asFUNCTION([](int a, int b) { return a * b; }));
        RUN("expect(shell.level() == 4 && tally.add(2) == 2 && negated(3) == erased(3) && product(6, 7) == "
            "42);");
    }
};

struct WrongSignature : Host {
    explicit WrongSignature(const char *declaration) {
        engine->RegisterGlobalFunction(declaration, asFUNCTION(negated), asCALL_CDECL);
        CHECK(messages.find("C++") != std::string::npos && complained());
    }
};

struct MissingResult : Host {
    static void ignore(int) {}

    MissingResult() {
        function("double ignore(int)", asFUNCTION(ignore));
        CHECK(messages.find("returns nothing") != std::string::npos && complained());
        RUN("expect(ignore(7) == 0);");
    }
};

struct LaterVersions : Host {
    LaterVersions() {
        OK(engine->RegisterEnum("Big", "int64"));
        OK(engine->RegisterEnumValue("Big", "Huge", asINT64(1) << 40));
        build("enum Small : uint8 { Top = 200 }\nvoid f()\n{\n  Big b = Huge;\n  expect(b == "
              "1099511627776);\n}");
        asINT64 wide = 0;
        int narrow = 0;
        CHECK(engine->GetTypeInfoByName("Big")->GetEnumValueByIndex(0, &wide) && wide == asINT64(1) << 40);
        asITypeInfo *small = module->GetEnumByIndex(0);
        CHECK(small->GetEnumValueByIndex(0, &narrow) && narrow == 200);
        CHECK(small->GetUnderlyingTypeId() == asTYPEID_UINT8);

        asIScriptFunction *f = module->GetFunctionByName("f");
        int row = 0;
        OK(f->GetDeclaredAt(nullptr, &row, nullptr));
        CHECK(row == 2 && f->GetLineEntryCount() >= 2 && call(f) == asEXECUTION_FINISHED);
    }
};

struct Budgets : Host {
    Budgets() {
        const asSBudget budget = {1000, 0, true};
        OK(context->SetBudget(&budget));
        CHECK(attempt("while (true) {}") == asEXECUTION_SUSPENDED && context->IsOutOfBudget());
        OK(context->Abort());
        OK(context->SetBudget(nullptr));

        build("class Link { Link@ next; }");
        OK(engine->SetMemoryLimit(engine->GetMemoryUsed() + 100000));
        CHECK(attempt("Link@ head; while (true) { Link link; @link.next = head; @head = link; }") ==
              asEXECUTION_EXCEPTION);
        CHECK(exception == "Out of memory");
    }
};

}  // namespace

int main() {
    AnyCxxType();
    WrongSignature("int f(float)");
    WrongSignature("double f(int)");
    WrongSignature("int f()");
    MissingResult();
    LaterVersions();
    Budgets();
}
