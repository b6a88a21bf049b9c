/* Eight threads on one engine, which share objects and make cycles; and aborting from another thread. */
#include "check.h"

#include <pthread.h>
#include <sched.h>

enum { THREADS = 8, ROUNDS = 300 };

static int made, destroyed, guarded;

static void onMade(void) { asAtomicInc(&made); }
static void onDestroyed(void) { asAtomicInc(&destroyed); }

static void *work(void *unused) {
    asIScriptContext *own = asEngine_CreateContext(engine);
    for (int round = 0; round < ROUNDS; round++) {
        OK(asContext_Prepare(own, function("work")));
        CHECK(asContext_Execute(own) == asEXECUTION_FINISHED && asContext_GetReturnDWord(own) == 7);
        if (round % 50 == 0)
            OK(asEngine_GarbageCollect(engine, round % 100 ? asGC_ONE_STEP : asGC_FULL_CYCLE, 1));
        asAcquireExclusiveLock();
        guarded += 1;
        guarded += 1;
        asReleaseExclusiveLock();
        asAcquireSharedLock();
        CHECK(guarded % 2 == 0);
        asReleaseSharedLock();
    }
    asContext_Release(own);
    return unused;
}

static void *stop(void *unused) {
    while (asContext_GetState(context) != asEXECUTION_ACTIVE) sched_yield();
    OK(asContext_Abort(context));
    return unused;
}

int main(void) {
    pthread_t threads[THREADS];
    start();
    OK(registerFunction("void onMade()", asFUNCTION(onMade)));
    OK(registerFunction("void onDestroyed()", asFUNCTION(onDestroyed)));
    build("class Node { Node@ next, common; int value = 7; array<Node@> all; Node() { onMade(); } ~Node() { "
          "onDestroyed(); } }"
          "Node common;"
          "int work() { Node a, b; @a.next = b; b.all.insertLast(a); @a.common = common;"
          "             weakref<Node> weak(common); dictionary d = {{'node', @a}}; return weak.get().value; }"
          "void spin() { for (;;) {} }");
    for (int at = 0; at < THREADS; at++) CHECK(pthread_create(&threads[at], NULL, work, NULL) == 0);
    for (int at = 0; at < THREADS; at++) pthread_join(threads[at], NULL);
    OK(asEngine_GarbageCollect(engine, asGC_FULL_CYCLE, 1));
    CHECK(made == 2 * THREADS * ROUNDS + 1 && destroyed == made - 1 && guarded == 2 * THREADS * ROUNDS);

    CHECK(pthread_create(threads, NULL, stop, NULL) == 0 && call(function("spin")) == asEXECUTION_ABORTED);
    pthread_join(threads[0], NULL);
    finish();
    CHECK(destroyed == made);
    return 0;
}
