package bench;

import bench.Order;

interface IEcho {
    int add(int a, int b);
    Order echoOrder(in Order order);
    byte[] echoBytes(in byte[] bytes);

    /** Keeps the binders, and returns how many it now has. */
    int hold(in IBinder[] binders);
}
