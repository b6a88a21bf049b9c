// The rules of game.c: a wolf hunts the nearest of some sheep.
array<Entity@> flock;

class Sheep
{
    Entity@ body;
    vec2 heading;

    Sheep(const string &in name, vec2 position, vec2 direction)
    {
        @body = spawn(name, position);
        heading = direction;
        flock.insertLast(body);
        subscribe(TickHandler(this.graze));
    }

    // A handler that returns false is dropped, and with it this object.
    bool graze(float seconds)
    {
        body.position += heading * seconds;
        return body.alive;
    }
}

class Wolf
{
    Entity@ body = spawn("wolf", vec2(0, 0));
    float speed = 6;

    Wolf() { subscribe(TickHandler(this.hunt)); }

    float distanceTo(const Entity@ other) const { return (other.position - body.position).length(); }

    bool hunt(float seconds)
    {
        uint nearest = 0;
        foreach (Entity@ sheep, uint index : flock)
            if (distanceTo(sheep) < distanceTo(flock[nearest])) nearest = index;

        Entity@ prey = flock[nearest];
        float distance = distanceTo(prey), stride = speed * seconds;
        if (distance > stride)
        {
            body.position += (prey.position - body.position) * (stride / distance);
            return true;
        }
        log("the wolf catches " + prey.name);
        prey.alive = false;
        flock.removeAt(nearest);
        return !flock.isEmpty();
    }
}

void start()
{
    Sheep("Dolly", vec2(4, 3), vec2(1, 0));
    Sheep("Shaun", vec2(-8, 1), vec2(0, 1));
    Sheep("Timmy", vec2(2, -9), vec2(-1, -1));
    Wolf();
}
