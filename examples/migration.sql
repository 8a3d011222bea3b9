-- The old tables, which the reports still read.
CREATE TABLE client (email text, name text, city text, fax text);
CREATE TABLE sale (client_email text, product text, quantity int);

-- The new ones.
CREATE TABLE customers (id int PRIMARY KEY, email text UNIQUE, name text, city text);
CREATE TABLE products (id int PRIMARY KEY, title text);
CREATE TABLE orders (customer_id int NOT NULL REFERENCES customers,
                     product_id int NOT NULL REFERENCES products, quantity int);

-- Each report as it was, and as it is now.
SELECT email, name FROM client ~> SELECT email, name FROM customers;

SELECT c.city, s.product, s.quantity FROM sale s JOIN client c ON c.email = s.client_email
~> SELECT c.city, p.title, o.quantity
   FROM orders o JOIN customers c ON c.id = o.customer_id JOIN products p ON p.id = o.product_id;
