// Breadth-first search around the walls of an endless grid: a hash table keyed by a struct, and a growing array.
#include <stdio.h>
#include <stdlib.h>

typedef struct { int x, y; } Point;

static int is_wall(Point p) { return (p.x * p.x + 3 * p.x * p.y + 7 * p.y * p.y + p.y) % 13 < 2; }

// Entries are kept in insertion order; a slot holds an entry's index plus one, or zero.
typedef struct { Point key; int distance; } Entry;
typedef struct { Entry *entries; int *slots; int size, capacity; } Distances;

static int *find_slot(const Distances *map, Point key) {
  unsigned long long hash = ((unsigned long long)key.x << 32 | (unsigned)key.y) * 0x9E3779B97F4A7C15ull;
  unsigned mask = map->capacity - 1, i = hash >> 32 & mask;
  for (; map->slots[i]; i = (i + 1) & mask) {
    Point other = map->entries[map->slots[i] - 1].key;
    if (other.x == key.x && other.y == key.y) break;
  }
  return &map->slots[i];
}

static void put_new(Distances *map, Point key, int distance) {
  if (2 * map->size == map->capacity) {
    map->capacity = map->capacity ? 2 * map->capacity : 16;
    map->entries = realloc(map->entries, map->capacity / 2 * sizeof *map->entries);
    free(map->slots);
    map->slots = calloc(map->capacity, sizeof *map->slots);
    for (int i = 0; i < map->size; i++) *find_slot(map, map->entries[i].key) = i + 1;
  }
  map->entries[map->size] = (Entry){key, distance};
  *find_slot(map, key) = ++map->size;
}

static int search(Point start, int radius) {
  const Point steps[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
  Distances distances = {0};
  put_new(&distances, start, 0);
  int size = 1, capacity = 8, total = 0;
  Point *queue = malloc(capacity * sizeof *queue);
  queue[0] = start;
  for (int i = 0; i < size; i++) {
    Point point = queue[i];
    int distance = distances.entries[*find_slot(&distances, point) - 1].distance;
    total += distance;
    if (distance >= radius) continue;
    for (int s = 0; s < 4; s++) {
      Point next = {point.x + steps[s].x, point.y + steps[s].y};
      if (is_wall(next) || *find_slot(&distances, next)) continue;
      put_new(&distances, next, distance + 1);
      if (size == capacity) queue = realloc(queue, (capacity *= 2) * sizeof *queue);
      queue[size++] = next;
    }
  }
  free(queue);
  free(distances.entries);
  free(distances.slots);
  return total;
}

int main(void) {
  int rounds = 60; //size
  int checksum = 0;
  for (int round = 0; round < rounds; round++)
    checksum = (checksum * 31 + search((Point){1000 + round * 5, 1000}, 150 + round)) % 1000003;
  printf("checksum %d\n", checksum);
  return 0;
}
