package com.example;

interface IGreeter {
    /** Throws IllegalArgumentException if the name is empty. */
    String greet(String name);
}
