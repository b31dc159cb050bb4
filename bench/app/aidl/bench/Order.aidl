package bench;

parcelable Order {
    parcelable Item {
        int id;
        String name;
        boolean inStock;
        double price;
    }

    Item[] items;
}
