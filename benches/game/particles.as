// Single-precision particles in an array of objects, with a vector class and compound operators.
const int PARTICLES = 2000;
const int FRAMES = 250;
const float DT = 0.015625f;

class Vec3 {
    float x = 0, y = 0, z = 0;

    Vec3() {}
    Vec3(float x, float y, float z) {
        this.x = x;
        this.y = y;
        this.z = z;
    }
    Vec3 opMul(float factor) const { return Vec3(x * factor, y * factor, z * factor); }
    Vec3 opSub(const Vec3 &in other) const { return Vec3(x - other.x, y - other.y, z - other.z); }
    Vec3@ opAddAssign(const Vec3 &in other) {
        x += other.x;
        y += other.y;
        z += other.z;
        return this;
    }
    float dot(const Vec3 &in other) const { return x * other.x + y * other.y + z * other.z; }
    float length() const { return sqrt(dot(this)); }
}

float clamp(float value, float low, float high) {
    if (value < low) return low;
    return value > high ? high : value;
}

uint state = 12345;

float random() {
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return float(state & 1023) / 512.0f - 1.0f;
}

class Particle {
    Vec3 position, velocity;
    float life = 0;

    void respawn() {
        position = Vec3(0, 1, 0);
        velocity.x = random() * 4;
        velocity.y = 8 + random();
        velocity.z = random() * 4;
        life = 2 + random();
    }
}

void main() {
    array<Particle> particles(PARTICLES);
    const Vec3 gravity(0, -9.75f, 0);
    Vec3 attractor(3, 2, -1);
    int bounces = 0;
    for (int frame = 0; frame < FRAMES; frame++) {
        for (uint i = 0; i < particles.length(); i++) {
            Particle@ particle = particles[i];
            particle.life -= DT;
            if (particle.life <= 0) particle.respawn();
            Vec3 offset = attractor - particle.position;
            particle.velocity += offset * (DT / clamp(offset.length(), 0.5f, 8.0f));
            particle.velocity += gravity * DT;
            particle.position += particle.velocity * DT;
            if (particle.position.y < 0) {
                particle.position.y = 0;
                particle.velocity.y *= -0.5f;
                bounces++;
            }
        }
    }
    print("particles " + bounces + "\n");
}
