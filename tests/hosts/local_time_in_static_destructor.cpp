// A game's static destructors run after the thread-locals have ended, and may still ask for the time.
#include "case.h"
#include <cstdlib>
#include <datetime.h>

static struct Game {
    asIScriptEngine *engine = nullptr;
    void checkTime() { SAME(run(engine, "void main() { print('' + datetime(2020, 2, 29, 12).weekDay); }"), "6"); }
    ~Game() {
        checkTime();
        engine->ShutDownAndRelease();
        if (failures) std::_Exit(1);
    }
} game;

int main() {
    game.engine = newEngine();
    RegisterScriptDateTime(game.engine);
    game.checkTime();
}
