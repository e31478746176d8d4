// Fills immutable search trees with random keys: type tests, copies, and garbage mixed with data that lives on.
public class Twin {
  static long state = 11;

  static int below(int bound) {
    state = state * 48271 % 2147483647;
    return (int) state % bound;
  }

  interface Tree {}

  record Leaf() implements Tree {}

  record Node(Tree left, int key, Tree right) implements Tree {}

  static Tree insert(Tree tree, int key) {
    if (!(tree instanceof Node node)) return new Node(tree, key, tree);
    if (key < node.key()) return new Node(insert(node.left(), key), node.key(), node.right());
    if (key > node.key()) return new Node(node.left(), node.key(), insert(node.right(), key));
    return node;
  }

  static int depths(Tree tree, int depth) {
    if (!(tree instanceof Node node)) return 0;
    return depth + depths(node.left(), depth + 1) + depths(node.right(), depth + 1);
  }

  public static void main(String[] args) {
    int rounds = 20; //size
    int checksum = 0;
    for (int round = 0; round < rounds; round++) {
      Tree tree = new Leaf();
      for (int i = 0; i < 40000; i++) tree = insert(tree, below(100000));
      checksum = (checksum * 31 + depths(tree, 1)) % 1000003;
    }
    System.out.println("checksum " + checksum);
  }
}
