USE [master]
GO
/****** Object:  Database [Shop] ******/
CREATE DATABASE [Shop] CONTAINMENT = NONE ON PRIMARY ( NAME = N'Shop', FILENAME = N'C:\data\' )
GO
IF (1 = FULLTEXTSERVICEPROPERTY('IsFullTextInstalled'))
begin
EXEC [Shop].[dbo].[sp_fulltext_database] @action = 'enable'
end
GO
ALTER DATABASE [Shop] SET ANSI_NULLS OFF
GO
USE [Shop]
GO
if exists (select * from sysobjects where id = object_id('dbo.Orders'))
	drop table "dbo"."Orders"
GO
SET ANSI_NULLS ON
SET QUOTED_IDENTIFIER ON
CREATE TABLE [dbo].[Customers](
	[ID] [int] IDENTITY(1,1) NOT FOR REPLICATION NOT NULL,
	[Name] [nvarchar](max) NULL,
	[Short]  AS (left([Name],(3))) PERSISTED,
	INDEX [by_short] UNIQUE NONCLUSTERED ([Short]),
 CONSTRAINT [PK_Customers] PRIMARY KEY CLUSTERED
(
	[ID] ASC
)WITH (PAD_INDEX = OFF, ALLOW_ROW_LOCKS = ON) ON [PRIMARY]
) ON [PRIMARY] TEXTIMAGE_ON [PRIMARY]
IF NOT EXISTS (SELECT * FROM sys.objects WHERE name = N'Orders')
BEGIN
CREATE TABLE [dbo].[Orders]([ID] [int] NOT NULL PRIMARY KEY NONCLUSTERED, [Client] [int] NULL, [Payer] [int])
END
ELSE PRINT 'there'
GO
CREATE PROCEDURE [dbo].[Refill] @n int AS
SET NOCOUNT ON;
CREATE TABLE #scratch (a int);
INSERT INTO #scratch SELECT ID FROM Orders
GO
SET IDENTITY_INSERT [dbo].[Customers] ON
INSERT [dbo].[Customers] ([ID], [Name]) VALUES (1, N'it''s
GO
')
INSERT [dbo].[Customers] ([ID], [Name]) VALUES (2, CAST(N'c:\' AS NVarChar(9)))
SET IDENTITY_INSERT [dbo].[Customers] OFF
ALTER TABLE [dbo].[Orders] ADD  CONSTRAINT [DF_Payer]  DEFAULT ((0)) FOR [Payer]
ALTER TABLE [dbo].[Orders]  WITH CHECK ADD  CONSTRAINT [FK_Client] FOREIGN KEY([Client])
REFERENCES [dbo].[Customers] ([ID])
ON UPDATE CASCADE
ON DELETE SET NULL
ALTER TABLE [dbo].[Orders] CHECK CONSTRAINT [FK_Client]
ALTER TABLE [dbo].[Orders]  WITH NOCHECK ADD FOREIGN KEY([Payer]) REFERENCES [Customers]
ALTER TABLE Orders ADD Note text, comment text
ALTER TABLE Orders DROP COLUMN Note, comment
ALTER TABLE Orders ALTER COLUMN Payer bigint NOT NULL
EXEC sp_rename 'dbo.Orders.Client', 'Customer', 'COLUMN'
GO
CREATE VIEW [dbo].[Buyers] WITH SCHEMABINDING AS SELECT ID FROM dbo.Orders
GO
ALTER VIEW [dbo].[Buyers] AS
SELECT c.name FROM dbo.Customers c JOIN Shop.dbo.orders o ON o.customer = c.id
GO

-- => table <dbo.Customers>(ID: int, Name: nvarchar?, Short?)
-- => key <dbo.Customers>(ID)
-- => key <dbo.Customers>(Short)
-- => table <dbo.Orders>(ID: int, Customer: int?, Payer: bigint)
-- => key <dbo.Orders>(ID)
-- => foreign <dbo.Orders>(Customer) -> <dbo.Customers>(ID)
-- => view <dbo.Buyers>(Name) :- <dbo.Customers>(ID, Name, _), <dbo.Orders>(_, ID, _)
