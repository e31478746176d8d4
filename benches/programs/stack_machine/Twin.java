// Runs a small program on a stack machine: an enumeration compared with ==, and a growing array used as a stack.
import java.util.Arrays;

public class Twin {
  enum Op { PUSH, LOAD, STORE, ADD, TIMES, MOD, JUMP_IF_LESS }

  record Instruction(Op op, int argument) {
    Instruction(Op op) { this(op, 0); }
  }

  static final class Machine {
    int[] stack = new int[4];
    int size;
    final int[] memory = new int[2];

    void push(int value) {
      if (size == stack.length) stack = Arrays.copyOf(stack, 2 * size);
      stack[size++] = value;
    }

    int pop() { return stack[--size]; }

    int step(Op op, int argument, int next) {
      if (op == Op.PUSH) { push(argument); return next; }
      if (op == Op.LOAD) { push(memory[argument]); return next; }
      if (op == Op.STORE) { memory[argument] = pop(); return next; }
      int right = pop(), left = pop();
      if (op == Op.JUMP_IF_LESS) return left < right ? argument : next;
      push(op == Op.ADD ? left + right : op == Op.TIMES ? left * right : left % right);
      return next;
    }
  }

  public static void main(String[] args) {
    int rounds = 8000000; //size
    Instruction[] program = {
      new Instruction(Op.LOAD, 1), new Instruction(Op.PUSH, 31), new Instruction(Op.TIMES),
      new Instruction(Op.LOAD, 0), new Instruction(Op.ADD), new Instruction(Op.PUSH, 1000003),
      new Instruction(Op.MOD), new Instruction(Op.STORE, 1),
      new Instruction(Op.LOAD, 0), new Instruction(Op.PUSH, 1), new Instruction(Op.ADD), new Instruction(Op.STORE, 0),
      new Instruction(Op.LOAD, 0), new Instruction(Op.PUSH, rounds), new Instruction(Op.JUMP_IF_LESS, 0)};
    Machine machine = new Machine();
    for (int at = 0; at < program.length; ) at = machine.step(program[at].op(), program[at].argument(), at + 1);
    System.out.println("checksum " + machine.memory[1]);
  }
}
