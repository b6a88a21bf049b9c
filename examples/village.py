"""Script classes drive Python objects. After `pip install .`: python3 examples/village.py"""

from dataclasses import dataclass

from angelscript_rs import Engine

SCRIPT = """
class Sheep {
    Creature @body;
    Sheep(Creature @creature) { @body = creature; }
    void think(Creature @other) { if (body.distance(other) < 4) body.walk(1); }
}

class Wolf {
    Creature @body;
    int meals = 0;
    Wolf(Creature @creature) { @body = creature; }
    void think(Creature @other) {
        if (body.distance(other) > 1) { body.walk(2); return; }
        other.alive = false;
        meals++;
        say(body.name + " catches " + other.name + " at " + other.position);
    }
}
"""


@dataclass
class Creature:
    name: str
    position: int
    alive: bool = True

    def walk(self, steps: int) -> None:
        self.position += steps

    def distance(self, other: "Creature") -> int:
        return abs(self.position - other.position)


def say(text: str) -> None:
    print(text)


with Engine(timeout=1) as engine:
    engine.register_class(Creature)
    engine.function(say)
    module = engine.build("village", SCRIPT)

    wolf, sheep = Creature("Wolf", 0), Creature("Dolly", 8)
    hunter, prey = module.create("Wolf", wolf), module.create("Sheep", sheep)
    while sheep.alive:
        prey.think(wolf)
        hunter.think(sheep)
    print(f"meals: {hunter.meals}")
