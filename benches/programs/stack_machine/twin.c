// Runs a small program on a stack machine: an enumeration compared with ==, and a growing array used as a stack.
#include <stdio.h>
#include <stdlib.h>

typedef enum { PUSH, LOAD, STORE, ADD, TIMES, MOD, JUMP_IF_LESS } Op;
typedef struct { Op op; int argument; } Instruction;
typedef struct { int *stack, size, capacity, memory[2]; } Machine;

static void push(Machine *m, int value) {
  if (m->size == m->capacity) m->stack = realloc(m->stack, (m->capacity = 2 * m->capacity + 4) * sizeof *m->stack);
  m->stack[m->size++] = value;
}

static int pop(Machine *m) { return m->stack[--m->size]; }

static int step(Machine *m, Op op, int argument, int next) {
  if (op == PUSH) return push(m, argument), next;
  if (op == LOAD) return push(m, m->memory[argument]), next;
  if (op == STORE) return m->memory[argument] = pop(m), next;
  int right = pop(m), left = pop(m);
  if (op == JUMP_IF_LESS) return left < right ? argument : next;
  push(m, op == ADD ? left + right : op == TIMES ? left * right : left % right);
  return next;
}

int main(void) {
  int rounds = 8000000; //size
  Instruction program[] = {
      {LOAD, 1}, {PUSH, 31}, {TIMES, 0}, {LOAD, 0}, {ADD, 0}, {PUSH, 1000003}, {MOD, 0}, {STORE, 1},
      {LOAD, 0}, {PUSH, 1},  {ADD, 0},   {STORE, 0}, {LOAD, 0}, {PUSH, rounds}, {JUMP_IF_LESS, 0}};
  Machine machine = {0};
  int size = sizeof program / sizeof *program;
  for (int at = 0; at < size;) at = step(&machine, program[at].op, program[at].argument, at + 1);
  printf("checksum %d\n", machine.memory[1]);
  free(machine.stack);
  return 0;
}
