// Agents that run a behaviour tree of virtual nodes over an enum state machine.
const int AGENTS = 200;
const int TICKS = 1500;

enum Status { Success, Failure, Running }
enum Mood { Idle, Hungry, Tired, Angry, Fleeing }

class Agent {
    int hunger = 0, energy = 50, threat = 0, score = 0;
    Mood mood = Idle;

    void age(int tick) {
        switch (mood) {
        case Idle: hunger += 2; break;
        case Hungry: energy -= 1; break;
        case Tired: hunger += 1; break;
        case Angry: energy -= 3; score += 2; break;
        default: energy -= 2; threat -= 5;
        }
        if ((tick + score) % 17 == 0) threat += 20;
    }
}

interface Node {
    Status tick(Agent@ agent);
}

abstract class Composite : Node {
    protected array<Node@> children;

    Composite@ add(Node@ child) {
        children.insertLast(child);
        return this;
    }
    Status tick(Agent@ agent) { return Failure; }
}

class Sequence : Composite {
    Status tick(Agent@ agent) override {
        for (uint i = 0; i < children.length(); i++) {
            Status status = children[i].tick(agent);
            if (status != Success) return status;
        }
        return Success;
    }
}

class Selector : Composite {
    Status tick(Agent@ agent) override {
        for (uint i = 0; i < children.length(); i++) {
            Status status = children[i].tick(agent);
            if (status != Failure) return status;
        }
        return Failure;
    }
}

funcdef bool Test(const Agent@ agent);

class Condition : Node {
    private Test@ test;

    Condition(Test@ test) { @this.test = test; }
    Status tick(Agent@ agent) { return test(agent) ? Success : Failure; }
}

class Act : Node {
    private Mood mood;
    private int food, rest;

    Act(Mood mood, int food, int rest) {
        this.mood = mood;
        this.food = food;
        this.rest = rest;
    }
    Status tick(Agent@ agent) {
        agent.mood = mood;
        agent.hunger -= food;
        agent.energy += rest;
        agent.score++;
        return agent.hunger > 10 ? Running : Success;
    }
}

Node@ when(Test@ test, Node@ action) { return Sequence().add(Condition(test)).add(action); }

void main() {
    Selector root;
    root.add(when(function(agent) { return agent.threat > 30; }, Act(Fleeing, 0, 0)));
    root.add(when(function(agent) { return agent.hunger > 40; }, Act(Hungry, 25, 0)));
    root.add(when(function(agent) { return agent.energy < 10; }, Act(Tired, 0, 30)));
    root.add(when(function(agent) { return agent.threat > 10 && agent.score % 3 == 0; }, Act(Angry, 0, 0)));
    root.add(Act(Idle, 0, 1));

    array<Agent> agents(AGENTS);
    for (int i = 0; i < AGENTS; i++) agents[i].score = i;
    int running = 0, total = 0;
    for (int tick = 0; tick < TICKS; tick++) {
        for (int i = 0; i < AGENTS; i++) {
            agents[i].age(tick);
            if (root.tick(agents[i]) == Running) running++;
        }
    }
    for (int i = 0; i < AGENTS; i++) total += agents[i].score + agents[i].energy;
    print("behaviour_tree " + running + " " + total + "\n");
}
